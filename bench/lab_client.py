"""Starts a lab on a free port, and times what a slider and a diagram wait for."""

import http.client
import statistics
import subprocess
import sys
import time
import urllib.parse

SLIDER_TARGET_MS = 100
DIAGRAM_TARGET_MS = 300
Fields = dict[str, str]

SLIDERS = [
    ("beam-hard", "frequency", 20.0, 120.0),
    ("beam-soft", "frequency", 26.0, 36.0),
    ("bouncing-ball", "amplitude", 1.1, 1.8),
    ("friction-belt", "belt", 0.05, 1.0),
    ("duffing", "amplitude", 0.1, 0.5),
    ("hertz", "omega", 0.7, 1.3),
]


def send(port: int, operation: str, fields: Fields) -> http.client.HTTPConnection:
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=70)
    connection.request("POST", f"/api/{operation}", urllib.parse.urlencode(fields))
    return connection


def milliseconds_until(port: int, operation: str, fields: Fields, start: bytes) -> float:
    """From connecting until a line that starts so; it then hangs up."""
    began = time.perf_counter()
    connection = send(port, operation, fields)
    line = b""
    for line in connection.getresponse():
        if line.startswith(start):
            connection.close()
            return 1000 * (time.perf_counter() - began)
    sys.exit(f"{operation} with {fields} ended with {line!r}")


def report(name: str, times: list[float], target: int) -> None:
    met = sum(each <= target for each in times)
    print(
        f"| {name:<48} | {statistics.median(times):6.0f} | {max(times):7.0f} "
        f"| {met:2} of {len(times):2} in {target} ms |",
        flush=True,
    )


def drag(port: int, slider: tuple[str, str, float, float], until: bytes) -> list[float]:
    model, name, low, high = slider
    settings = [f"{name}={low + (high - low) * step / 20}" for step in range(21)]
    return [
        milliseconds_until(port, "motion", {"model": model, "set": setting}, until)
        for setting in settings
    ]


def measure(port: int) -> None:
    print(f"| {'The lab through HTTP, ms':<48} | Median | Slowest | {'Target':<18} |")
    print("|---|--:|--:|---|")
    history, verdict = b'{"table":"events"', b'{"done"'
    for slider in SLIDERS:
        report(f"{slider[0]}: the history", drag(port, slider, history), SLIDER_TARGET_MS)
        report(f"{slider[0]}: all, with the verdict", drag(port, slider, verdict), SLIDER_TARGET_MS)

    long_sweep = {"model": "beam-soft", "sweep": "frequency=26:36:4000", "cycles": "20000"}
    behind = send(port, "diagram", long_sweep)
    times = drag(port, SLIDERS[0], verdict)
    behind.close()
    report("beam-hard: all, beside a long diagram", times, SLIDER_TARGET_MS)

    for model, name, low, high in SLIDERS:
        fields = {"model": model, "sweep": f"{name}={low}:{high}:600"}
        times = [milliseconds_until(port, "diagram", fields, b'{"rows"') for _ in range(3)]
        report(f"{model}: first rows of 600 points", times, DIAGRAM_TARGET_MS)


def main() -> None:
    command = [sys.argv[1], "lab", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as lab:
        try:
            port = urllib.parse.urlsplit(lab.stdout.readline().strip()).port if lab.stdout else None
            if not port:
                sys.exit("the lab did not start")
            measure(port)
        finally:
            lab.terminate()


if __name__ == "__main__":
    main()
