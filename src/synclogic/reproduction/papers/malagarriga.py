"""Malagarriga et al. 2015: its columns and its circuits together."""

from synclogic.reproduction.claims import Plan
from synclogic.reproduction.papers import malagarriga_circuits, malagarriga_columns


def plan(*, spice: bool) -> Plan:
    parts = malagarriga_columns.plan(), malagarriga_circuits.plan(spice=spice)
    return Plan(
        " ".join(part.conditions for part in parts),
        [claim for part in parts for claim in part.claims],
        {name: experiment for part in parts for name, experiment in part.shown.items()},
        [table for part in parts for table in part.tables],
    )
