"""Each correntropy filter against its counterpart: python -m tests.campaigns.compare_counterparts

It prints the total RMSE on the disturbed scenarios, every measure on which the correntropy filter
does not win, and how often it wins with other seeds.
"""

from harness.core.paths import scenarios_dir
from harness.core.schema import read_toml
from harness.golden import MODELS
from harness.scenario import Scenario, scenario_names
from tests.scenario.measuring import accuracy_of

PAIRS = (("gd", "cgd"), ("doe", "cdoe"), ("eskf", "mkmc"))
SEEDS = range(100, 120)


def measure(name, keys):
    scenario = Scenario(name, **keys)
    return {each: accuracy_of(MODELS[each], scenario) for pair in PAIRS for each in pair}


def main():
    for name in scenario_names():
        keys = read_toml(scenarios_dir() / f"{name}.toml")
        if "disturbed" not in keys["tags"]:
            continue
        shipped = measure(name, keys)
        others = [measure(name, keys | {"seed": seed}) for seed in SEEDS]
        print(name)
        for plain, robust in PAIRS:
            wins = sum(
                each[robust]["total_rmse_deg"] < each[plain]["total_rmse_deg"] for each in others
            )
            lost = [
                f"{metric} {value:.2f} against {shipped[plain][metric]:.2f}"
                for metric, value in shipped[robust].items()
                if metric.endswith("rmse_deg") and value >= shipped[plain][metric]
            ]
            errors = (f"{each} {shipped[each]['total_rmse_deg']:.2f}" for each in (plain, robust))
            print("  " + "; ".join((*errors, f"wins {wins} of {len(SEEDS)} seeds", *lost)))


if __name__ == "__main__":
    main()
