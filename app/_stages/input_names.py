"""The names of random inputs in a report. The summary keeps their study keys."""

import re

_NAMES = {
    "life.law.C": "growth constant C",
    "life.law.m": "growth exponent m",
    "life.law.C_a": "growth constant C, lower stage",
    "life.law.m_a": "growth exponent m, lower stage",
    "life.law.C_b": "growth constant C, upper stage",
    "life.law.m_b": "growth exponent m, upper stage",
    "life.law.threshold": "growth threshold",
    "life.law": "growth law",
    "life.initial_size": "initial crack size",
    "life.critical_size": "critical crack size",
    "life.strength": "fatigue strength",
    "life.miner_sum": "Miner sum at failure",
    "life.stress_factor": "error of the stress",
    "life.model_factors": "error of K",
    "life.permanent_factor": "size of the permanent load",
    "life.peak_factor": "size of the peak load",
    "life.aspect_ratio": "shape of the flaw",
    "life.flaw.aspect_ratio": "shape of the flaw",
    "traffic.adtt": "trucks a day",
    "traffic.growth_rate": "growth of the traffic",
    "traffic.stress_range": "stress range",
}


def input_name(key: str, life: object = None) -> str:
    """Such as "growth constant C" for `life.law.C`. `life` is the study's table, which names its details."""
    if of_detail := re.fullmatch(r"life\.details\[(\d+)\]\.(\w+)", key):
        details, place = getattr(life, "details", ()), int(of_detail[1])
        name = details[place - 1].name if place <= len(details) else ""
        return f"{input_name(f'life.{of_detail[2]}')} of {name or f'detail {place}'}"
    if numbered := re.fullmatch(r"(.*)\[(\d+)\]", key):
        return input_name(numbered[1]) + (f" no. {numbered[2]}" if numbered[2] != "1" else "")
    if key.startswith("traffic.stress_range."):
        return "level of the stress ranges"
    return _NAMES.get(key, key.rpartition(".")[2].replace("_", " "))
