import os
import subprocess
import sys
from pathlib import Path

import onhand

# The kernel that finds levels has a version for each of these three kinds of item.
KINDS = """
import onhand
onhand.order_up_to(onhand.Poisson(1), 0.9, 2, 1)
onhand.order_up_to(onhand.Poisson(1), 0.9, 1, 2)
onhand.evaluate(onhand.Discrete([0.5, 0.5]), 3, 2, 1)
"""
OTHER_QUESTIONS = """
import sys
from onhand.policies.order_up_to.kernels.periodic import answer

laws = onhand.Laws.from_moments([1, 2, 3], [5, 1, 0])
onhand.compare_methods(laws, targets=[0.6, 0.9], review=2, lead_time=[0, 2, 3])
onhand.service_curves(onhand.Laws.from_samples([[0, 1, 4]]), review=1, lead_time=3)
print(len(answer.stats.cache_hits), len(answer.stats.cache_misses), "scipy.stats" in sys.modules)
"""


def test_a_later_process_compiles_nothing_and_leaves_scipy_stats_alone():
    exec(KINDS)
    root, program = Path(onhand.__file__).parents[1], KINDS + OTHER_QUESTIONS
    output = subprocess.check_output([sys.executable, "-c", program], cwd=root, text=True)
    assert output.split() == ["3", "0", "False"]


def test_a_function_first_compiled_for_the_levels_is_safe_for_other_kernels(tmp_path):
    """Without reference counting of its own, `demand_of` would free the second kernel's arrays."""
    program = """
import numpy as np, onhand
from onhand.laws.goodness_of_fit import fit_distance

onhand.order_up_to(onhand.Poisson(1), 0.9, 2, 1)
laws = onhand.Laws.from_moments([0.5] * 1000, [0.25] * 1000)
print(*{fit_distance(laws, np.tile([0.0, 1, 1, 1], (1000, 1))).max() for _ in range(20)})
"""
    root, cold = Path(onhand.__file__).parents[1], os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", program], cwd=root, env=cold, text=True)
    assert output.split() == ["0.25"]
