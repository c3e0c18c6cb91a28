import subprocess
import sys
from pathlib import Path

import onhand

PROGRAM = """
import sys
import onhand
from onhand.policies.order_up_to.kernels.periodic import answer

onhand.order_up_to(onhand.Poisson(1), 0.9, 2, 1)
onhand.evaluate(onhand.Discrete([0.5, 0.5]), 3, 2, 1)
print(len(answer.stats.cache_hits), len(answer.stats.cache_misses), "scipy.stats" in sys.modules)
"""


def test_a_later_process_compiles_nothing_and_leaves_scipy_stats_alone():
    onhand.order_up_to(onhand.Poisson(1), 0.9, 2, 1)
    root = Path(onhand.__file__).parents[1]
    output = subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=root, text=True)
    assert output.split() == ["1", "0", "False"]
