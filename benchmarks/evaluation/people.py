"""What each person's recordings may be used for. A recording's name starts with its person."""

from ckf_gait_ros.core.errors import GaitError

PEOPLE = {
    # The shipped observer is trained on their optical motion.
    "train": """
        uiprmd_s01 uiprmd_s02 uiprmd_s03 uiprmd_s04 uiprmd_s05 uiprmd_s06
        cmumocap_03 cmumocap_09 cmumocap_14
        child_hc002d child_hc030a child_hc031a child_hc032a child_hc033a child_hc036a
    """,
    # The constants and the training recipe are chosen on them. Each line of tug is one person.
    # The loads are fitted to those of them that training/loads.py names.
    "tune": """
        daily_1 daily_2 dot gaitalytics_1 kuopio lecture made palermo qmt
        neura_s01 neura_s02
        nikon_f1 nikon_f2 nikon_m1 nikon_m4
        parkinson_pt3 parkinson_pt5 parkinson_pt6
        stroke_01 stroke_02 stroke_03 stroke_04
        tug_fs1 tug_fs2 tug_fs3
        tug_fs7 tug_fs8 tug_fs9
        tug_fs10 tug_fs11 tug_fs12
        exoboot_a exoboot_b opencap_4 runner_02 runner_08 tan_a vanderzee_10
        schreiber_2014001 schreiber_2014004 schreiber_2014014
        schreiber_2014019 schreiber_2014022 schreiber_2014029
    """,
    # They are scored only once a design is settled, and nothing is chosen on them.
    "test": """
        daily_3 daily_4 runner_09 tan_b
        schreiber_2014007 schreiber_2014015 schreiber_2014025 schreiber_2014030
    """,
}
ROLES = {person: role for role, people in PEOPLE.items() for person in people.split()}


def person_of(recording: str) -> str:
    for person in ROLES:
        if f"{recording}_".startswith(f"{person}_"):
            return person
    raise GaitError(
        f"the person of {recording} has no role; add them to benchmarks/evaluation/people.py"
    )
