"""Compress a rich gas, cool it, and throttle it to drop out its heavy ends."""

# Slow without numba.

import dualchain_thermo as dc

GAS = {"methane": 0.80, "ethane": 0.10, "propane": 0.06, "butane": 0.03, "hexane": 0.01}
FLOW = 100.0  # mol/s
EFFICIENCY = 0.78  # isentropic
SUCTION, DISCHARGE = 3e6, 9e6  # Pa

flasher, zs = dc.flasher(list(GAS)), list(GAS.values())

feed = flasher.flash(T=320.0, P=SUCTION, zs=zs)
ideal = flasher.flash(P=DISCHARGE, S=feed.S(), zs=zs)
work = (ideal.H() - feed.H()) / EFFICIENCY
compressed = flasher.flash(P=DISCHARGE, H=feed.H() + work, zs=zs)
cooled = flasher.flash(T=290.0, P=DISCHARGE, zs=zs)
throttled = flasher.flash(P=SUCTION, H=cooled.H(), zs=zs)

print(f"{'':12}{'T / K':>8}{'P / bar':>9}{'VF':>8}")
stages = {"feed": feed, "compressor": compressed, "cooler": cooled, "valve": throttled}
for name, state in stages.items():
    print(f"{name:12}{state.T:8.1f}{state.P / 1e5:9.1f}{state.VF:8.4f}")

print(f"\nShaft power: {FLOW * work / 1e3:.0f} kW")
print(f"Cooler duty: {FLOW * (compressed.H() - cooled.H()) / 1e3:.0f} kW")
print("Share of each component in the condensate:")
for (name, z), x in zip(GAS.items(), throttled.liquid0.zs, strict=True):
    print(f"  {name:10}{(1.0 - throttled.VF) * x / z:7.1%}")
