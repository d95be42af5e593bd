"""Writes trial.csv, an invented trial, to standard output.

    score = 20 - 0.4 week - 3 [arm is treated] + 0.5 baseline + 2 marker2 + error

Age, sex and the other markers have no effect. The errors have variance 4 and an exchangeable
correlation of 0.5. One visit in ten is missed, and one score in twenty is 25 too high.
"""
import random


def main() -> None:
    draw = random.Random(1)
    print("patient,week,score,arm,sex,age,baseline," + ",".join(f"marker{k}" for k in range(1, 7)))
    for patient in range(1, 81):
        arm, sex = draw.choice(["placebo", "treated"]), draw.choice("FM")
        age, baseline = draw.randint(30, 75), round(draw.gauss(30, 5), 1)
        own_error = draw.gauss(0, 2 ** 0.5)
        for week in range(0, 10, 2):
            markers = [round(draw.gauss(0, 1), 2) for _ in range(6)]
            score = 20 - 0.4 * week - 3 * (arm == "treated") + 0.5 * baseline + 2 * markers[1]
            score += own_error + draw.gauss(0, 2 ** 0.5) + 25 * (draw.random() < 0.05)
            if draw.random() >= 0.1:
                print(f"P{patient:02}", week, round(score, 1), arm, sex, age, baseline, *markers,
                      sep=",")


if __name__ == "__main__":
    main()
