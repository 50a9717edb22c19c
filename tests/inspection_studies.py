"""The butt weld and the Brazos River detail of Chung (2004), as tables of a study."""

ULTRASONIC = {"cost": 1.5, "pod": {"type": "log-logistic", "intercept": 9.540, "slope": 2.986, "unit": "in"}}
WELD = {
    "curve": {"type": "infinite-plate"},
    "traffic": {"adtt": 600, "stress_range": {"type": "rayleigh", "mode": "6.334 ksi"}},
    "life": {
        "type": "crack-growth",
        "initial_size": {"dist": "lognormal", "mean": "0.02 in", "cov": 0.5},
        "critical_size": "2 in",
        "law": {
            "type": "paris",
            "units": "in-ksi",
            "C": {"dist": "lognormal", "mean": 2.05e-10, "cov": 0.63},
            "m": {"dist": "normal", "mean": 3.0, "cov": 0.1},
        },
    },
}
BRAZOS = {
    "traffic": {"adtt": 84, "stress_range": {"type": "rayleigh", "mode": "6.13 ksi"}},
    "life": {"type": "s-n", "category": "E"},
}
