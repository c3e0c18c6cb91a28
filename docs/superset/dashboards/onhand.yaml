dashboard_title: onhand
slug: onhand
published: true
position:
  DASHBOARD_VERSION_KEY: v2
  ROOT_ID:
    id: ROOT_ID
    type: ROOT
    children: [GRID_ID]
  GRID_ID:
    id: GRID_ID
    type: GRID
    children: [ROW-1, ROW-2, ROW-3, ROW-4, ROW-5]
  ROW-1:
    id: ROW-1
    type: ROW
    children: [CHART-to_order, CHART-at_risk, CHART-excess]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-to_order:
    id: CHART-to_order
    type: CHART
    children: []
    meta: {chartId: 1, uuid: 85714732-47dc-573e-bd10-f0e6d91c5faa, width: 4, height: 20}
  CHART-at_risk:
    id: CHART-at_risk
    type: CHART
    children: []
    meta: {chartId: 2, uuid: 096a99cd-b207-5d95-9466-2092edd5da0c, width: 4, height: 20}
  CHART-excess:
    id: CHART-excess
    type: CHART
    children: []
    meta: {chartId: 3, uuid: 4592aa30-4bba-5c15-96f5-b4d2b5325925, width: 4, height: 20}
  ROW-2:
    id: ROW-2
    type: ROW
    children: [CHART-orders]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-orders:
    id: CHART-orders
    type: CHART
    children: []
    meta: {chartId: 4, uuid: 5297cddf-e8d0-5de1-a85f-4fc5c2fff91f, width: 12, height: 72}
  ROW-3:
    id: ROW-3
    type: ROW
    children: [CHART-health, CHART-spend]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-health:
    id: CHART-health
    type: CHART
    children: []
    meta: {chartId: 5, uuid: 2b3d6c0a-ff63-5f26-a324-344573ffbed0, width: 5, height: 42}
  CHART-spend:
    id: CHART-spend
    type: CHART
    children: []
    meta: {chartId: 6, uuid: 146795ff-abc3-5be9-88f4-bf1cc85796e0, width: 7, height: 42}
  ROW-4:
    id: ROW-4
    type: ROW
    children: [CHART-plan, CHART-backtest]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-plan:
    id: CHART-plan
    type: CHART
    children: []
    meta: {chartId: 7, uuid: 7d1c52e4-90ab-5c3e-8f47-2b6a0c9e31d5, width: 6, height: 38}
  CHART-backtest:
    id: CHART-backtest
    type: CHART
    children: []
    meta: {chartId: 8, uuid: 66e67b1f-eb76-55de-bd52-e38d32120b20, width: 6, height: 38}
  ROW-5:
    id: ROW-5
    type: ROW
    children: [CHART-service, CHART-scorecard]
    meta: {background: BACKGROUND_TRANSPARENT}
  CHART-service:
    id: CHART-service
    type: CHART
    children: []
    meta: {chartId: 9, uuid: c3871f6b-2ad9-5e40-85bc-7f09a4d61e23, width: 5, height: 50}
  CHART-scorecard:
    id: CHART-scorecard
    type: CHART
    children: []
    meta: {chartId: 10, uuid: 9b52e0c7-48d3-5f16-b7a4-1c6d2e93f508, width: 7, height: 50}
metadata: {cross_filters_enabled: false}
uuid: 6c42fd5d-3a6e-5856-ae18-b1cb7ad1647d
version: 1.0.0
