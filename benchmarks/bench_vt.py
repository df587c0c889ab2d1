"""The shipped models on databases that they were not fitted on: ICU alarms, and the AHA sample."""

import harness  # isort: skip

import pandas as pd

import cardioclust
from cardioclust.studies.beats.scoring.labels import label_counts, label_rates

ALARM_S, BEFORE_S = 300, 15


def alarms(folder):
    """The VT alarms at even places in the list were looked at in the design."""
    table = pd.read_csv(folder / "ALARMS", names=["record", "kind", "true"])
    table = table[table.kind == "Ventricular_Tachycardia"].reset_index(drop=True)
    results = cardioclust.analyse(
        "rhythms", [folder / f"{name}.hea" for name in table.record], strict=False
    )
    found = results.tables["episodes"].query(
        f"kind == 'VF/VT' and end_s > {ALARM_S - BEFORE_S} and start_s < {ALARM_S}"
    )
    for method in ("improved", "paper"):
        table["kept"] = table.record.isin(found.record[found.method == method])
        for part, rows in (("all", table), ("held out", table[1::2])):
            kept, what = 100 * rows.groupby("true").kept.mean(), f"Challenge 2015, {part}, {method}"
            harness.show(
                f"{what}: of {rows.true.sum()} true VT alarms kept", kept[1], "%", at_least=85
            )
            cleared = f"of {(rows.true == 0).sum()} false ones cleared"
            harness.show(f"{what}: {cleared}", 100 - kept[0], "%", at_least=85)


def aha_sample(path):
    ecg = cardioclust.read(path)
    marks, beats = (
        ecg.reference.annotations["atr"],
        cardioclust.analyse("beats", ecg).tables["beats"],
    )
    beats = beats[beats.time_s > marks.beats().time_s[0] - 0.15]
    rates = label_rates(label_counts(marks, beats.time_s.to_numpy(), beats.label.to_numpy(str)))
    row = rates.set_index("label").loc["V"]
    harness.show(f"ahadb 0201, {row.tp + row.fn:.0f} V beats: Se", 100 * row.se, "%")
    harness.show("ahadb 0201: PPV", 100 * row.ppv, "%")


if __name__ == "__main__":
    if data := harness.real_data():
        alarms(data / "physionet/challenge-2015/1.0.0/training")
        aha_sample(data / "physionet/ahadb/1.0.0/0201.hea")
    else:
        print("This needs real records: set CARDIOCLUST_DATA.")
