"""One probabilistic S-N curve of the strain-based life, under variable amplitude."""

import tomllib

from figures import Figure, measure

import fracspan


def _seconds(method: str, samples: int) -> float:
    study = tomllib.loads(fracspan.example_path("stiffener-weld").read_text("utf-8"))
    study["traffic"]["stress_range"] = {"type": "rayleigh", "mode": "60 MPa"}
    study["sn_curves"] |= {"method": method, "samples": samples}
    return measure(lambda: fracspan.run(study))[0]


def figures() -> list[Figure]:
    _seconds("m-drm", 200)  # compiles the kernel and solves the weld's sections
    quick, sampled = _seconds("m-drm", 200), _seconds("latin-hypercube", 50_000)
    name = "Strain-based S-N curve, 8 stress ranges, 200 cycles a block"
    return [
        Figure(f"{name}: 50,000 samples", sampled, target="40 s", met=sampled <= 40),
        Figure(f"{name}: M-DRM", quick, "s", "sampling", sampled, "3 s", quick <= 3, "with the kernel loaded"),
    ]
