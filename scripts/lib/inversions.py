"""The cost of derivatives, and the manual's examples in Python."""

import json
import subprocess
import sys
from typing import Any

from .runs import BUILD, ROOT, SHARED, environment, publish, table

# Prints the seconds of a forward run and of a gradient, of the set-up for a first and a second medium, and the peak memory.
TIMING = """
import json, resource, sys, time, lsweeps, numpy as np
shots, frequency, dimension = map(int, sys.argv[2:])
medium = lsweeps.Medium.read(sys.argv[1], samples=(500, 174), spacing=20)
if dimension == 3:
    medium = lsweeps.Medium(np.stack([medium.speed[:80, 200 + j:320 + j] for j in range(100)], axis=1), 20)
line = lambda count, z: [(x, 1000, z)[::4 - dimension] for x in np.linspace(0.1, 0.9, count) * 20 * medium.speed.shape[-1]]
survey, options = lsweeps.Survey(line(shots, 40), line(400, 460), frequency), {"accuracy": 0.01, "free_surface": dimension == 2}
def seconds(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start
observed = lsweeps.forward(medium.replace(speed=1.01 * medium.speed), survey, **options)
pairs = [(seconds(lambda: lsweeps.forward(medium, survey, **options)),
          seconds(lambda: lsweeps.misfit(medium, survey, observed, **options))) for _ in range(5)]
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
kept = lsweeps.Modelling(medium, survey, **options)
kept.forward()
again = min(seconds(lambda: kept.forward(medium.replace(speed=(1 + step / 1000) * medium.speed))) for step in range(1, 6))
print(json.dumps([*np.min(pairs, axis=0), again, peak, kept.error_estimates[0]]))
"""


def python(*arguments: object) -> Any:
    return json.loads(subprocess.check_output([sys.executable, "-B", *map(str, arguments)],
                                              env=environment() | {"PYTHONPATH": str(BUILD / "python"), "MPLBACKEND": "agg",
                                                                   "LSWEEPS_BUILD": str(BUILD)}))


def gradients() -> None:
    rows = []
    for shots, frequency, dimension in ((1, 20, 2), (25, 20, 2), (100, 20, 2), (400, 20, 2), (1, 8, 3), (6, 8, 3)):
        forward, gradient, again, peak, estimate = python("-c", TIMING, SHARED / "models" / "marmousi_II_marine.vp", shots,
                                                          frequency, dimension)
        rows.append([f"{dimension}D, {frequency} Hz", shots, f"{100 * estimate:.2f}%", f"{forward:.2f}",
                     f"{gradient / forward:.2f}", f"{again / forward:.2f}", f"{peak:.0f}"])
    publish("derivatives.md", "gradients", table(["Marmousi", "Shots", "Estimated error", "`forward` (s)", "`misfit`, times that",
                                                  "A new medium on kept meshes, times that", "Peak MB"], rows))


def run_example(name: str, variant: str) -> Any:
    """Writes the script and its picture to its page, and returns what it prints."""
    script = ROOT / "examples" / "python" / f"{name}.py"
    subprocess.run(["cmake", "--build", BUILD, "--target", "time_stepping"], check=True, stdout=subprocess.DEVNULL)
    publish(f"inversion/{name}.md", "script", f"```python\n{script.read_text()}```\n")
    picture = ROOT / "doc" / "images" / f"inversion_{name}{variant.replace('--', '_')}.png"
    return python(script, "--data", SHARED, "--records", BUILD / "records", "--picture", picture, *variant.split())


def invert(name: str, *variants: str) -> None:
    rows = []
    for variant in ("", *variants):
        found = run_example(name, variant)
        for quantity, start, end in zip(found["names"], found["start"], found["found"]):
            rows.append([f"`{name}.py {variant}".strip() + "`" + f", `{quantity}`" * (len(found["names"]) > 1),
                         f"{100 * start:.2f}%", f"{100 * end:.2f}%", f"{end / start:.2f}", f"{found['seconds']:.0f}"])
        publish(f"inversion/{name}.md", "result", table(["Run", "Error at the start", "At the end", "Ratio", "Seconds"], rows))


def marmousi() -> None:
    invert("marmousi")


def streamer() -> None:
    invert("streamer", "--clean", "--plain")


def lens() -> None:
    invert("lens", "--plane", "--phase")


def surface_waves() -> None:
    invert("surface_waves")


def migration() -> None:
    found = run_example("migration", "")
    publish("inversion/migration.md", "result", table(
        ["Image", "Correlation with the true detail", "Seconds"],
        [[name, f"{correlation:.2f}", f"{seconds:.0f}"] for name, (correlation, seconds) in found.items()]))


def overthrust() -> None:
    invert("overthrust")


def bodies() -> None:
    invert("volume")


def breast() -> None:
    invert("breast")


def tilted() -> None:
    invert("tilted", "--isotropic")


def elastic() -> None:
    invert("elastic")


def head() -> None:
    script = ROOT / "examples" / "python" / "head.py"
    publish("acoustics/head.md", "script", f"```python\n{script.read_text()}```\n")
    found = python(script, "--data", SHARED, "--records", BUILD / "records", "--picture", ROOT / "doc" / "images" / "head.png")
    amplitude, shift, length, *breadths, volume, index = found["focus"]
    publish("acoustics/head.md", "result", table(["Quantity", "Value"], [
        ["Seconds; peak MB", f"{found['seconds']:.0f}; {found['megabytes']:.0f}"],
        ["Estimated errors of the two solves", ", ".join(f"{100 * own:.1f}%" for own in found["estimates"])],
        ["The pressure at the target, from what reciprocity predicts", f"{100 * found['reciprocity']:.2f}%"],
        ["The peak, and its distance from the target", f"{amplitude / 1e3:.0f} kPa, {1e3 * shift:.1f} mm"],
        ["Widths at -6 dB; volume",
         " x ".join(f"{1e3 * own:.1f}" for own in (*breadths, length)) + f" mm; {1e9 * volume:.0f} mm³"],
        ["Mechanical index", f"{index:.2f}"]]))


EXAMPLES = head, streamer, marmousi, lens, migration, surface_waves, elastic, tilted, overthrust, bodies, breast
