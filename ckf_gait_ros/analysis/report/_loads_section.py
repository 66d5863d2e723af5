"""The report's part on the loads in level walking."""

from collections.abc import Mapping
from typing import Any

from ckf_gait_ros.analysis.report._html import note, number, table
from ckf_gait_ros.core.samples import SIDES

UNSEEN = (
    "Loads are estimated from the motion, with no force sensor. Hands on a rail, a chair or a "
    "walker, and a harness, cannot be seen: what they carry is counted to the legs."
)
HEADINGS = {
    "vertical_weights": "Vertical force (body weights)",
    "hip_extension_nm_kg": "Hip extension moment (Nm/kg)",
    "knee_extension_nm_kg": "Knee extension moment (Nm/kg)",
    "ankle_plantarflexion_nm_kg": "Ankle plantarflexion moment (Nm/kg)",
}
"""Of the `LOADS`."""


def render(summary: Mapping[str, Any], legs: Mapping[str, str]) -> str:
    if (left := summary["left_load_share"]) is None:
        return ""
    rows = [["Share of the load (%)", *shares(left)]]
    for load, heading in HEADINGS.items():
        peaks = (summary[side][f"peak_{load}"] for side in SIDES)
        cells = (f"{number(peak['mean'], 2)} ± {number(peak['sd'], 2)}" for peak in peaks)
        rows.append([f"Peak {heading[0].lower()}{heading[1:]}", *cells])
    remark = "The share is of the vertical force over whole strides, so a shorter stance lowers it."
    return (
        f'<section id="loads"><h2>Loads in level walking</h2><p class="caution">{UNSEEN}</p>'
        f"{table(('Mean ± SD', *legs.values()), rows, 'legs')}"
        f'<div id="cycles-loads"></div>{note(remark)}</section>'
    )


def shares(left: float) -> tuple[str, str]:
    """Left and right, in percents that add up to 100."""
    percent = round(100 * left)
    return str(percent), str(100 - percent)
