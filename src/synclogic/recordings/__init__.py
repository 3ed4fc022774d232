"""Readers for what oscilloscopes and circuit simulators save."""
