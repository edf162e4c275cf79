"""What the rig measures, what it must be told, and what it reports."""

from dataclasses import replace

from ...core.constants import WATER_DENSITY
from ...core.fields import Field
from ..temperature import TEMPERATURE

TORQUE = Field("torque", "Torque", "N*m", help="What the device delivers: the brake's torque plus friction.")
SHAFT_SPEED = Field("shaft_speed", "Shaft speed", "rad/s", display="rpm")
POWER = Field("power", "Power", "W", help="The mean of torque × speed, with friction added back.")
EFFICIENCY = Field(
    "efficiency", "Efficiency", display="%", help="Of the power flowing through the swept area."
)
FLOW = Field("flow", "Flow speed", "m/s", aliases=("flow rate", "flow speed", "water speed", "tow speed"))
SPEED_RATIO = Field(
    "speed_ratio", "Speed ratio", help="Wave speed ratio, reduced frequency or tip-speed ratio."
)
TORQUE_COEFFICIENT = Field(
    "torque_coefficient",
    "Torque coefficient",
    help="Torque scaled by the flow and the size, to compare devices.",
)
POWER_COEFFICIENT = Field(
    "power_coefficient", "Power coefficient", help="On wing area, or else on swept area."
)
WAVE_SPEED = Field("wave_speed", "Wave speed", "m/s", help="How fast the wave runs along a fin.")
PEAK_POWER = Field("peak_power", "Peak power", "W", help="The top of the fitted power curve.")
PEAK_EFFICIENCY = Field("peak_efficiency", "Peak efficiency", display="%")
BEST_LOAD = Field("best_load", "Best load", "N*m", help="The brake torque that gives peak power.")
BEST_SPEED = Field("best_speed", "Speed at peak power", "rad/s", display="rpm")
STALL_TORQUE = Field("stall_torque", "Stall torque", "N*m", help="Where the fitted speed falls to zero.")
FREE_SPEED = Field("free_speed", "Unloaded speed", "rad/s", display="rpm")
CUT_IN = Field("cut_in", "Cut-in flow speed", "m/s", help="The lowest flow that turns the unloaded device.")
RADIUS = Field(
    "radius",
    "Radius or fin height",
    "m",
    positive=True,
    help="From the shaft to the tip. It gives a turbine's tip-speed ratio, and the torque coefficient.",
)
THRUST = Field("thrust", "Thrust", "N", help="The flow's push on the device, less the tare.")
THRUST_COEFFICIENT = Field("thrust_coefficient", "Thrust coefficient", help="Thrust over ½ρAU².")
ELECTRICAL_POWER = Field("electrical_power", "Electrical power", "W", help="The mean of voltage × current.")

CHANNELS = (
    Field("force", "Force", "N", help="At the end of the brake's arm.", aliases=("load", "load cell")),
    Field("torque", "Torque", "N*m", help="From a transducer, in place of force.", aliases=("moment",)),
    Field(
        "speed",
        "Sensor speed",
        "rad/s",
        display="rpm",
        help="Of the rotary sensor, before the pulley ratio.",
        aliases=("velocity", "angular velocity", "rpm", "omega", "shaft speed"),
    ),
    Field(
        "angle",
        "Sensor angle",
        "rad",
        display="deg",
        help="From an encoder, in place of speed. It may wrap at each turn.",
        aliases=("position", "encoder", "theta", "rotation"),
    ),
    FLOW,
    Field("thrust", "Thrust", "N", help="The flow's push on the device.", aliases=("drag", "axial force")),
    Field("voltage", "Voltage", "V", help="Across the generator's load.", aliases=("volts",)),
    Field("current", "Current", "A", help="Through the generator's load.", aliases=("amps",)),
    TEMPERATURE,
)

SETTINGS = (
    Field(
        "device_kind",
        "Kind of device",
        kind="choice",
        choices=("auto", "fin", "foil", "turbine"),
        default="auto",
        advanced=True,
        help="It chooses the coefficients. On auto, a wavelength makes it a fin, and a chord a foil.",
    ),
    Field("flow_speed", "Flow speed", "m/s", minimum=0.0),
    Field(
        "brake_torque",
        "Brake torque",
        "N*m",
        minimum=0.0,
        help="The load asked for. Results use the measured one.",
    ),
    Field(
        "bottle_speed",
        "Bottle-test speed",
        "m/s",
        positive=True,
        stale_after="flow_speed",
        help="The flow speed from timing a float. It overrules the flow meter.",
    ),
    Field(
        "arm",
        "Brake arm",
        "m",
        positive=True,
        help="From the shaft's centre to the load cell's line of pull.",
    ),
    Field(
        "pulley_ratio",
        "Pulley ratio",
        default=1.0,
        positive=True,
        help="Shaft turns for one turn of the sensor.",
    ),
    Field("swept_area", "Swept area", "m^2", positive=True, help="The frontal area that the device sweeps."),
    RADIUS,
    Field(
        "channel_area",
        "Channel area",
        "m^2",
        positive=True,
        advanced=True,
        help="The flume's width × the water's depth. It gives the blockage.",
    ),
    Field("density", "Water density", "kg/m^3", default=WATER_DENSITY, positive=True, advanced=True),
    Field("friction_torque", "Bearing friction", "N*m", default=0.0, advanced=True, help="From tare runs."),
    Field(
        "friction_slope",
        "Friction slope",
        "N*m*s/rad",
        default=0.0,
        advanced=True,
        help="What friction gains for each rad/s of shaft speed.",
    ),
    Field(
        "tare_torque",
        "Tare torque",
        "N*m",
        default=0.0,
        advanced=True,
        help="What the load sensor reads with the shaft at rest in still water. It is subtracted.",
    ),
    Field(
        "tare_thrust",
        "Tare thrust",
        "N",
        default=0.0,
        advanced=True,
        help="The thrust on the mounting alone, at this flow. It is subtracted.",
    ),
    Field(
        "inertia",
        "Shaft inertia",
        "kg*m^2",
        default=0.0,
        minimum=0.0,
        advanced=True,
        help="Of all that turns. It takes the energy of slowing down out of a fast sweep.",
    ),
    Field(
        "torque_sign",
        "Sign of braking",
        kind="choice",
        choices=("auto", "positive", "negative"),
        default="auto",
        advanced=True,
        help="How the load sensor reads while the device drives the brake.",
    ),
    Field("wavelength", "Fin wavelength", "m", positive=True, advanced=True, help="Of a fin's wave."),
    Field("chord", "Foil chord", "m", positive=True, advanced=True, help="From nose to tail."),
    Field(
        "wing_area", "Wing area", "m^2", positive=True, advanced=True, help="Chord × span, of all the foils."
    ),
    Field("plunge", "Plunge amplitude", minimum=0.0, advanced=True, help="In chords."),
    Field("pitch", "Pitch amplitude", "rad", display="deg", minimum=0.0, advanced=True),
)

CURVE_METRICS = (PEAK_POWER, PEAK_EFFICIENCY, BEST_LOAD, BEST_SPEED, STALL_TORQUE, FREE_SPEED)
METRICS = (
    TORQUE,
    SHAFT_SPEED,
    POWER,
    EFFICIENCY,
    FLOW,
    Field("available_power", "Power in the flow", "W"),
    SPEED_RATIO,
    TORQUE_COEFFICIENT,
    POWER_COEFFICIENT,
    WAVE_SPEED,
    Field(
        "effective_angle", "Effective angle of attack", "rad", display="deg", help="Of a foil, at mid-stroke."
    ),
    *CURVE_METRICS,
    THRUST,
    THRUST_COEFFICIENT,
    ELECTRICAL_POWER,
    Field("generator_efficiency", "Generator efficiency", display="%", help="Of the shaft's power."),
    Field("frequency", "Frequency", "Hz", help="Revolutions, or a rocking shaft's cycles, in a second."),
    Field("frequency_deviation", "Frequency deviation", "Hz", help="Standard deviation, cycle to cycle."),
    Field("power_deviation", "Power deviation", "W", help="Standard deviation, cycle to cycle."),
    Field(
        "turbulence_intensity",
        "Turbulence intensity",
        display="%",
        help="The flow meter's standard deviation over its mean. A slow meter understates it.",
    ),
    Field("blockage", "Blockage", display="%", help="The share of the channel that the device sweeps."),
)
SUMMARY_METRICS = (*CURVE_METRICS, CUT_IN, FLOW)

_FRICTION = "friction_torque + friction_slope * shaft_speed"
_SHAFT_TORQUE = replace(TORQUE, name="shaft_torque", label="Shaft torque")
TRACES = (
    (SHAFT_SPEED, "abs(speed) * pulley_ratio"),
    (SHAFT_SPEED, "abs(derivative(unwrap(angle))) * pulley_ratio"),
    (_SHAFT_TORQUE, f"torque - tare_torque + {_FRICTION}"),
    (_SHAFT_TORQUE, f"force * arm - tare_torque + {_FRICTION}"),
    (POWER, "shaft_torque * shaft_speed"),
    (ELECTRICAL_POWER, "voltage * current"),
)

FORMULAS = (
    ("Shaft speed", "ω = sensor speed × pulley ratio"),
    ("Torque", "τ = force × arm − tare + friction torque + friction slope × ω"),
    ("Power", "P = mean of τω, over whole revolutions in a steady run"),
    ("Efficiency", "η = P / (½ρAU³), with A the swept area"),
    ("Speed ratio (fin)", "ωλ / (2πU)"),
    ("Speed ratio (foil)", "ωc / U"),
    ("Speed ratio (turbine)", "ωr / U"),
    ("Torque coefficient (fin)", "τ / (ρU²Ar)"),
    ("Torque coefficient (foil)", "τ / (½ρU²Sc)"),
    ("Torque coefficient (turbine)", "τ / (½ρU²Ar)"),
    ("Power coefficient", "P / (½ρU³S), with S the wing area of a foil, or else the swept area"),
    ("Effective angle of attack", "pitch − atan(plunge × ωc / U)"),
    ("Peak power", "the top of P = aω + bω² (+ cω³) if that fits, or else of a fit to the points near it"),
    ("Thrust coefficient", "(thrust − tare) / (½ρAU²)"),
    ("Generator efficiency", "mean of voltage × current / P"),
    ("Turbulence intensity", "standard deviation of U / mean of U"),
    ("Blockage", "B = A / channel area; it raises the Betz limit to 16/27 / (1 − B)²"),
)
