# The refresh flow for teams that use work pools: the same two deployments as `onhand serve`.
# Install onhand where the worker runs, set the paths below, then: prefect deploy --all
name: onhand

# onhand is imported as an installed package, so there is no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: /

definitions:
  refresh: &refresh
    entrypoint: onhand.launch.refresh
    parameters:
      warehouse: /srv/onhand/warehouse
      inbox: /srv/onhand/inbox
      # Settings go in this file. Passwords go in the worker's PGPASSWORD, never here.
      config: /srv/onhand/onhand.toml
    work_pool:
      name: onhand
      job_variables:
        env:
          DO_NOT_TRACK: "1"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
          PREFECT_SERVER_ANALYTICS_ENABLED: "false"

deployments:
  - <<: *refresh
    name: scheduled
    schedules:
      - cron: "0 5 * * *"
        timezone: UTC

  - <<: *refresh
    name: new-data
    triggers:
      - type: event
        expect: [onhand.demand.arrived]
        match:
          # Either id starts a run. Give each warehouse on a server an id of its own.
          prefect.resource.id: [onhand.warehouse.onhand-data, onhand.warehouse.main]
