"""Single patients, adverse events, the alarm, and the separation of known groups."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from sklearn.metrics import roc_curve

from cardioclust.core.arrays import every_nth
from cardioclust.studies.colours import BLUE, GREY, INK, LIGHT_GREY, METHOD_COLOURS, ORANGE, RED
from cardioclust.studies.followup.details import FollowupResults, History
from cardioclust.studies.followup.features.variables import with_unit
from cardioclust.studies.followup.figures import parts
from cardioclust.studies.followup.scoring.separation import SCORES
from cardioclust.studies.plotting import (
    COLUMN_WIDTH_IN,
    Plot,
    blank_figure,
    keys_of,
    legend_above,
    line_key,
    marker_key,
    mosaic,
    panels,
)

EVENT_PANELS = 3
MAX_POINTS = 2000


def events(results: FollowupResults) -> Plot:
    """Draw the trajectories of up to three records with an adverse event."""
    histories = [(r, s) for r, s in results.details.histories.items() if len(s.events)]
    shown = histories[:EVENT_PANELS]
    figure = blank_figure(2.9)
    planes = parts.small_planes(figure, len(shown), len(shown), parts.axis_names(results))
    for axes, (record, course) in zip(planes, shown, strict=True):
        axes.update_datalim(np.concatenate([other.trajectory for _, other in shown]))
        _draw_history(axes, results, course)
        axes.set_title(record)
    legend_above(figure, *_history_keys([course for _, course in shown]))
    caption = (
        "The records with an adverse event that move most. A circle marks the start, an arrow the "
        "event, and a triangle an alarm. These smoothed paths look three windows ahead, so they "
        "turn early; the alarm does not use them."
    )
    return Plot("events", figure, caption, "trajectories", "Fig. 9")


def history(results: FollowupResults, record: str) -> Plot:
    """Draw a record's trajectory, one of its variables, and its alarm score if it has one."""
    course, model = results.details.histories[record], results.details.model
    layout = "pv" if course.scores is None else "pv;ps"
    figure, axes = mosaic(layout, height=3.2, width_ratios=[1, 1.2])
    _draw_history(axes["p"], results, course)
    parts.as_plane(axes["p"], parts.axis_names(results))
    cluster = course.clusters["paper"] or "none"
    axes["p"].set_title(f"{record}: cluster {cluster} by the paper's method")
    name = model.variables[results.details.shown_variable]
    axes["v"].plot(course.times, course.values, ".-", color=INK, lw=0.5, ms=2)
    axes["v"].set_ylabel(with_unit(name))
    caption = (
        f"(a) {record} on the plane from its start (circle). (b) {name}, which weighs on axis 1."
    )
    keys = _history_keys([course])
    timelines = [axes["v"]]
    if course.scores is not None:
        timelines.append(axes["s"])
        threshold = results.details.settings.alarm_threshold_sd
        axes["s"].sharex(axes["v"])
        axes["s"].plot(course.times, course.scores, color=BLUE)
        axes["s"].axhline(threshold, color=GREY, ls="--", lw=0.6)
        axes["s"].plot(course.alarms, [threshold] * len(course.alarms), "^", color=ORANGE, ms=6)
        axes["s"].set_ylabel("Alarm score (SD)")
        keys.append(line_key("alarm threshold", GREY, "--", lw=0.6))
        caption += " (c) The alarm score; a triangle is an alarm, where it passes the threshold."
    for timeline in timelines:
        for time in course.events:
            timeline.axvline(time, color=RED, lw=0.8)
    timelines[-1].set_xlabel(f"Time ({model.time_unit}s)")
    legend_above(figure, *keys)
    caption += " Red marks an adverse event." if len(course.events) else ""
    return Plot("patient", figure, caption, "trajectories")


def alarm_curve(results: FollowupResults) -> Plot:
    """Draw the alarm's sensitivity and false alarms over its thresholds."""
    curve, chosen = results.tables["alarm_curve"], results.tables["alarm_scores"]
    by_year = curve.patient_years.notna().all()
    rate = "false_alarms_per_patient_year" if by_year else "false_alarms_per_horizon"
    x, y = (rate, "sensitivity") if curve.events.any() else ("threshold_sd", rate)
    names = {
        rate: f"Alarms with no event, a {'year' if by_year else 'horizon'}",
        "sensitivity": "Share of events warned of",
        "threshold_sd": "Threshold (SD)",
    }
    variable = results.details.baseline_variable
    figure, axes = panels(height=2.8, width=1.2 * COLUMN_WIDTH_IN)
    for method, points in curve.groupby("method"):
        shade, label = (BLUE, "alarm") if method == "improved" else (ORANGE, f"{variable} alone")
        axes.plot(points[x], points[y], ".-", color=shade, label=label)
        used = chosen[chosen.method == method]
        axes.plot(used[x], used[y], "o", color=shade, mfc="none", ms=8)
    ours = curve[curve.method == "improved"]
    if y == "sensitivity":
        axes.plot(ours[x], ours.chance_sensitivity, ":", color=GREY, label="chance")
    if "best_variable" in ours:
        rates = ours[x] * ours.best_variable_false_alarms / ours.false_alarms
        warned = ours.best_variable_sensitivity
        axes.plot(rates, warned, "x", color=INK, label="best variable", clip_on=False)
    axes.set(xlabel=names[x], ylabel=names[y])
    axes.set_ylim(0, 1.03 if y == "sensitivity" else None)
    ring = marker_key("threshold in use", GREY, mfc="none", ms=8)
    legend_above(figure, *keys_of(axes), ring, columns=3)
    caption = (
        "The alarm at several thresholds, beside the same rule on one variable. Rings mark the "
        "threshold in use. Each patient is watched with weights fitted on other patients."
    )
    return Plot("alarm-thresholds", figure, caption, "alarm_curve")


def separation(results: FollowupResults) -> Plot:
    """Draw the records' held-out places on the plane, and ROC curves for the known groups."""
    positions, areas = results.tables["held_out"], results.tables["separation"].set_index("method")
    figure, (plane, curve) = panels(1, 2, height=3.0, width_ratios=[1.5, 1])
    shown = positions.iloc[every_nth(len(positions), MAX_POINTS)]
    size = 14 if len(shown) < 200 else 3
    for unwell, members in shown.groupby("unwell"):
        shade, marker = (RED, "^") if unwell else (BLUE, "o")
        label = ", ".join(sorted(set(members.group)))
        plane.scatter(members.axis1, members.axis2, size, shade, marker=marker, label=label, lw=0)
    parts.as_plane(plane, ("Mean axis 1", "Mean axis 2"))
    plane.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    for (method, column), line in zip(SCORES.items(), ("--", "-", "-."), strict=True):
        rates = roc_curve(positions.unwell, positions[column])[:2]
        label = f"{method}: AUC {areas.auc[method]:.2f}"
        curve.plot(*rates, line, color=METHOD_COLOURS.get(method, GREY), label=label)
    curve.plot([0, 1], [0, 1], ":", color=GREY, lw=0.6, label="chance")
    curve.set(xlabel="1 − specificity", ylabel="Sensitivity")
    curve.legend(loc="lower right", borderaxespad=0, handlelength=1.6, handletextpad=0.5)
    caption = (
        "(a) Each record's mean place before any event, on a plane fitted without that patient. "
        "(b) How well it tells the groups apart. The groups play no part in the fit."
    )
    if not results.details.model.plane.signs.any():
        caption += " Which side is unfavourable was taken from the other patients' outcomes."
    return Plot("separation", figure, caption, "held_out")


def _history_keys(courses: list[History]) -> list[Line2D]:
    keys = [
        line_key("this record", INK, marker=".", ms=2.5),
        line_key("all records", LIGHT_GREY),
        parts.start_key(),
    ]
    if any(len(course.alarms) for course in courses):
        keys.append(marker_key("alarm", ORANGE, "^", ms=6))
    if any(len(course.events) for course in courses):
        keys.append(line_key("adverse event", RED))
    return keys


def _draw_history(axes: Axes, results: FollowupResults, course: History) -> None:
    parts.draw_background(axes, results.details.model.clusters["paper"].members)
    axes.plot(*course.trajectory.T, ".-", color=INK, ms=2.5)
    axes.plot(*course.trajectory[0], "o", color=INK, mfc="white", ms=5)
    axes.plot(*course.on_plane(course.alarms).T, "^", color=ORANGE, ms=6)
    for point in course.on_plane(course.events):
        arrow = {"arrowstyle": "-|>", "color": RED}
        axes.annotate("", point, (8, 22), textcoords="offset points", arrowprops=arrow)
