"""The variables of SUBSET-026, clause 7.5.

Where system versions differ, the plain name is that of 2.1. A name that ends in _1 is that of 1.x,
and one that ends in _2_2 or _3 holds from 2.2 or 3.0 on.
"""

from typing import Any

from leubench.telegram._language.field_types import LESS, MORE, Variable
from leubench.telegram._language.variable_kinds import (
    BitSet,
    Digits,
    Distance,
    NetworkNumber,
    Scale,
)


def choice(name: str, bits: int, *names: str | None, **options: Any) -> Variable:
    """Named values from 0 upward. None, and any value after the last, is spare."""
    named = {value: text for value, text in enumerate(names) if text}
    return Variable(name, bits, named, highest=-1, **options)


def flag(name: str, **options: Any) -> Variable:
    return choice(name, 1, "no", "yes", **options)


def announces(name: str) -> Variable:
    return flag(name, default=0, implied=True)


def distance(name: str, top: str | None = None, **options: Any) -> Variable:
    """`top` names the value 32767."""
    names = {32767: top} if top else {}
    return Distance(name, 15, names, highest=32767 - len(names), unit="m", **options)


def speed(name: str, names: dict[int, str] | None = None, **options: Any) -> Variable:
    return Variable(name, 7, names, highest=120, unit="km/h", step="5", **options)


def timer(name: str, **options: Any) -> Variable:
    return Variable(name, 10, {1023: UNLIMITED}, highest=1022, unit="s", default=1023, **options)


def deceleration(name: str, names: dict[int, str] | None = None) -> Variable:
    return Variable(name, 6, names, highest=63 - len(names or {}), unit="m/s²", step="0.05")


def millimetres(*sizes: int | str) -> list[str]:
    return [f"{size} mm" for size in sizes]


UNLIMITED = "unlimited"
_NATIONAL = "national value"
_REACTIONS = ("train trip", "service brake", "no reaction")
_LEVELS = ("level 0", "level NTC", "level 1", "level 2", "level 3")
_SESSION = ("terminate", "establish")

# Headers
Q_UPDOWN = choice("Q_UPDOWN", 1, "train to track", "track to train", default=1)
_VALID_VERSIONS = (16, 17, 32, 33, 34, 35, *range(48, 128))
M_VERSION = Variable("M_VERSION", 7, {v: f"{v >> 4}.{v & 15}" for v in _VALID_VERSIONS}, highest=-1)
Q_MEDIA = choice("Q_MEDIA", 1, "balise", "loop")
N_PIG = Variable("N_PIG", 3)
N_TOTAL = choice("N_TOTAL", 3, "1 balise", *(f"{size} balises" for size in range(2, 9)))
M_DUP = choice("M_DUP", 2, "no duplicate", "duplicates next", "duplicates previous", default=0)
M_MCOUNT = Variable("M_MCOUNT", 8)
NID_C = Variable("NID_C", 10)
NID_BG = Variable("NID_BG", 14, highest=16382)
NID_BG_LINKED = Variable("NID_BG", 14, {16383: "unknown"})
NID_LOOP = Variable("NID_LOOP", 14)
Q_LINK = choice("Q_LINK", 1, "unlinked", "linked")

# In many packets
NID_PACKET = Variable("NID_PACKET", 8)
Q_DIR = choice("Q_DIR", 2, "reverse", "nominal", "both")
L_PACKET = Variable("L_PACKET", 13)
Q_SCALE = Scale("Q_SCALE", 2)
Q_NEWCOUNTRY = announces("Q_NEWCOUNTRY")
Q_FRONT = choice("Q_FRONT", 1, "rear", "front", default=0, higher=LESS)
Q_GDIR = choice("Q_GDIR", 1, "down", "up")
Q_TRACKINIT = choice("Q_TRACKINIT", 1, "profile follows", "resume initial state")
D_TRACKINIT = distance("D_TRACKINIT")
NID_NTC = Variable("NID_NTC", 8)
NID_XUSER = Variable("NID_XUSER", 9)

# Linking and location
D_LINK = distance("D_LINK")
Q_LINKORIENTATION = choice("Q_LINKORIENTATION", 1, "reverse", "nominal")
Q_LINKREACTION = choice("Q_LINKREACTION", 2, *_REACTIONS, higher=LESS)
Q_LOCACC = Variable("Q_LOCACC", 6, unit="m")
D_POSOFF = distance("D_POSOFF")
Q_MPOSITION = choice("Q_MPOSITION", 1, "opposite", "same")
M_POSITION_1 = Variable("M_POSITION", 20, {2**20 - 1: "end"}, highest=2**20 - 2, unit="m")
M_POSITION = Variable("M_POSITION", 24, {2**24 - 1: "end"}, highest=9_999_999, unit="m")
Q_VBCO = choice("Q_VBCO", 1, "remove", "set")
NID_VBCMK = Variable("NID_VBCMK", 6)
T_VBC = Variable("T_VBC", 8, unit="days")
D_LOOP = distance("D_LOOP", "unknown")
L_LOOP = distance("L_LOOP", "unknown")
D_LOOP_2_2 = distance("D_LOOP")
L_LOOP_2_2 = distance("L_LOOP")
Q_LOOPDIR = choice("Q_LOOPDIR", 1, "opposite", "same")
Q_SSCODE = Variable("Q_SSCODE", 4, {15: "test"})

# Movement authority
_RELEASE = {126: "computed on board", 127: _NATIONAL}
V_MAIN = speed("V_MAIN", higher=LESS)
V_EMA = speed("V_EMA", higher=LESS)
T_EMA = timer("T_EMA", higher=LESS)
L_SECTION = distance("L_SECTION", higher=LESS)
L_ENDSECTION = distance("L_ENDSECTION", higher=LESS)
Q_SECTIONTIMER = announces("Q_SECTIONTIMER")
T_SECTIONTIMER = timer("T_SECTIONTIMER", higher=LESS)
D_SECTIONTIMERSTOPLOC = distance("D_SECTIONTIMERSTOPLOC")
Q_ENDTIMER = announces("Q_ENDTIMER")
T_ENDTIMER = timer("T_ENDTIMER", higher=LESS)
D_ENDTIMERSTARTLOC = distance("D_ENDTIMERSTARTLOC")
Q_DANGERPOINT = announces("Q_DANGERPOINT")
D_DP = distance("D_DP", higher=LESS)
V_RELEASEDP = speed("V_RELEASEDP", _RELEASE, higher=LESS)
Q_OVERLAP = announces("Q_OVERLAP")
D_STARTOL = distance("D_STARTOL")
T_OL = timer("T_OL", higher=LESS)
D_OL = distance("D_OL", higher=LESS)
V_RELEASEOL = speed("V_RELEASEOL", _RELEASE, higher=LESS)
D_SR = distance("D_SR", UNLIMITED, higher=LESS)
Q_ASPECT = choice("Q_ASPECT", 1, "stop", "go", higher=LESS)
Q_SRSTOP = choice("Q_SRSTOP", 1, "stop", "go", higher=LESS)

# Speeds and gradients
_TRAINS = ("freight P", "freight G", "passenger")
D_GRADIENT = distance("D_GRADIENT")
G_A = Variable("G_A", 8, {255: "end"}, highest=254, unit="‰")
G_TSR = Variable("G_TSR", 8, unit="‰")
D_STATIC = distance("D_STATIC")
V_STATIC = speed("V_STATIC", {127: "end"}, higher=LESS)
Q_DIFF = choice("Q_DIFF", 2, "cant deficiency", "other, replacing", "other, not replacing")
NC_CDDIFF = choice(
    "NC_CDDIFF", 4, *millimetres(80, 100, 130, 150, 165, 180, 210, 225, 245, 275, 300), unit="mm"
)
NC_DIFF = choice("NC_DIFF", 4, *_TRAINS)
NC_DIFF_1 = choice(
    "NC_DIFF",
    4,
    *millimetres(275, 80, 100, 130, 150, 165, 180, 225, 300),
    *_TRAINS,
    *millimetres(245, 210),
)
V_DIFF = speed("V_DIFF", higher=LESS)
NID_TSR = Variable("NID_TSR", 8, {255: "not revocable"})
D_TSR = distance("D_TSR")
L_TSR = distance("L_TSR", higher=MORE)
V_TSR = speed("V_TSR", higher=LESS)
D_AXLELOAD = distance("D_AXLELOAD")
L_AXLELOAD = distance("L_AXLELOAD", higher=MORE)
M_AXLELOAD = Variable("M_AXLELOAD", 7, {126: "above 40 t"}, highest=80, unit="t", step="0.5")
_CATEGORIES = ("A", "HS17", "B1", "B2", "C2", "C3", "C4", "D2", "D3", "D4", "D4XL", "E4", "E5")
M_AXLELOADCAT = choice("M_AXLELOADCAT", 7, *_CATEGORIES)
V_AXLELOAD = speed("V_AXLELOAD", higher=LESS)
V_AXLELOAD_3 = speed("V_AXLELOAD", higher=LESS)  # binds its category alone, and no heavier one
D_PBD = distance("D_PBD", higher=LESS)
G_PBDSR = Variable("G_PBDSR", 8, unit="‰")
Q_PBDSR = choice("Q_PBDSR", 1, "emergency brake", "service brake")
D_PBDSR = distance("D_PBDSR")
L_PBDSR = distance("L_PBDSR", higher=MORE)
NID_LX = Variable("NID_LX", 8)
D_LX = distance("D_LX")
L_LX = distance("L_LX")
Q_LXSTATUS = choice("Q_LXSTATUS", 1, "protected", "not protected", higher=MORE)
V_LX = speed("V_LX", higher=LESS)
Q_STOPLX = flag("Q_STOPLX", higher=MORE)
L_STOPLX = distance("L_STOPLX")

# Modes and levels
D_LEVELTR = distance("D_LEVELTR", "now")
M_LEVELTR = choice("M_LEVELTR", 3, *_LEVELS)
M_LEVELTR_3 = choice("M_LEVELTR", 3, *_LEVELS[:4])
L_ACKLEVELTR = distance("L_ACKLEVELTR")
D_MAMODE = distance("D_MAMODE")
M_MAMODE_1 = choice("M_MAMODE", 2, "on sight", "shunting")
M_MAMODE = choice("M_MAMODE", 2, "on sight", "shunting", "limited supervision")
V_MAMODE = speed("V_MAMODE", {127: _NATIONAL}, higher=LESS)
L_MAMODE = distance("L_MAMODE", UNLIMITED)
L_ACKMAMODE = distance("L_ACKMAMODE")
Q_MAMODE = choice("Q_MAMODE", 1, "from the MA", "start of the profile")
D_STARTREVERSE = distance("D_STARTREVERSE")
L_REVERSEAREA = distance("L_REVERSEAREA", higher=LESS)
D_REVERSE = distance("D_REVERSE", UNLIMITED, higher=LESS)
V_REVERSE = speed("V_REVERSE", higher=LESS)
Q_LSSMA = choice("Q_LSSMA", 1, "display off", "display on")
T_LSSMA = Variable("T_LSSMA", 8, unit="s")

# Radio
Q_RBC = choice("Q_RBC", 1, *_SESSION)
Q_RIU = choice("Q_RIU", 1, *_SESSION)
NID_RBC = Variable("NID_RBC", 14, {16383: "last known"})
NID_RIU = Variable("NID_RIU", 14)
NID_RADIO = Digits("NID_RADIO", 64, {2**64 - 1: "short number"}, highest=-1)
NID_MN_1 = NetworkNumber("NID_MN", 24, {0x901999: "FRMCS"}, highest=-1)
NID_MN = NetworkNumber("NID_MN", 24, highest=-1)
Q_NETWORKTYPE = choice("Q_NETWORKTYPE", 2, "FRMCS", "FRMCS+GSM-R", "GSM-R")
Q_SLEEPSESSION = choice("Q_SLEEPSESSION", 1, "ignore", "execute")
D_RBCTR = distance("D_RBCTR")
D_INFILL = distance("D_INFILL")

# Track conditions and route suitability
_CONDITIONS = (
    "lower pantograph",
    "radio hole",
    "air tightness",
    "no regenerative brake",
    "no eddy current service brake",
    "no magnetic shoe brake",
    "main power switch off",
)
_CONDITIONS_2 = (
    *("non-stopping area", "tunnel stopping area", "sound horn"),
    *(*_CONDITIONS, "no eddy current emergency brake"),
)
_NON_STOPPING = ("non-stopping tunnel", "non-stopping bridge", "non-stopping area")
_VOLTAGES = ("not fitted", "25 kV 50 Hz", "15 kV 16.7 Hz", "3 kV DC", "1.5 kV DC", "600/750 V DC")
_PLATFORMS = (200, "300-380", 550, 580, 680, 685, 730, 760, 840, 900, 915, 920, 960, 1100)
D_TRACKCOND = distance("D_TRACKCOND")
L_TRACKCOND = distance("L_TRACKCOND")
M_TRACKCOND_1 = choice("M_TRACKCOND", 4, *_NON_STOPPING, *_CONDITIONS)
M_TRACKCOND = choice("M_TRACKCOND", 4, *_CONDITIONS_2)
M_TRACKCONDBC = choice("M_TRACKCONDBC", 4, *_CONDITIONS_2)
M_PLATFORM = choice("M_PLATFORM", 4, *millimetres(*_PLATFORMS), unit="mm")
Q_PLATFORM = choice("Q_PLATFORM", 2, "left", "right", "both")
D_TRACTION = distance("D_TRACTION")
M_TRACTION = Variable("M_TRACTION", 8)
M_VOLTAGE = choice("M_VOLTAGE", 4, *_VOLTAGES)
NID_CTRACTION = Variable("NID_CTRACTION", 10)
D_CURRENT = distance("D_CURRENT")
M_CURRENT = Variable(
    "M_CURRENT", 10, {1023: UNLIMITED}, highest=1000, unit="A", step="10", higher=LESS
)
D_SUITABILITY = distance("D_SUITABILITY")
Q_SUITABILITY_1 = choice("Q_SUITABILITY", 2, None, "axle load", "traction")
Q_SUITABILITY = choice("Q_SUITABILITY", 2, "loading gauge", "axle load", "traction")
M_LINEGAUGE = BitSet("M_LINEGAUGE", 8, ("G1", "GA", "GB", "GC"))
M_LINEAXLELOADCAT = BitSet("M_LINEAXLELOADCAT", 16, _CATEGORIES, higher=LESS)
D_ADHESION = distance("D_ADHESION")
L_ADHESION = distance("L_ADHESION")
M_ADHESION = choice("M_ADHESION", 1, "slippery", "not slippery", higher=LESS)

# Text
_MODES_1 = {0: "FS", 1: "OS", 2: "SR", 4: "UN", 6: "SB", 7: "TR", 8: "PT", 14: "RV", 15: "any"}
_MODES = {**_MODES_1, 12: "LS"}
_CONFIRMATIONS = ("not required", "required", "else service brake")
Q_TEXTCLASS = choice("Q_TEXTCLASS", 2, "auxiliary", "important")
Q_TEXTDISPLAY = choice("Q_TEXTDISPLAY", 1, "any event", "all events")
D_TEXTDISPLAY = distance("D_TEXTDISPLAY", UNLIMITED)
L_TEXTDISPLAY = distance("L_TEXTDISPLAY", UNLIMITED)
T_TEXTDISPLAY = timer("T_TEXTDISPLAY")
M_MODETEXTDISPLAY_1 = Variable("M_MODETEXTDISPLAY", 4, _MODES_1, highest=-1)
M_MODETEXTDISPLAY = Variable("M_MODETEXTDISPLAY", 4, _MODES, highest=-1)
M_MODETEXTDISPLAY_2_2 = Variable("M_MODETEXTDISPLAY", 4, {**_MODES, 3: "AD", 5: "SM"}, highest=-1)
M_LEVELTEXTDISPLAY = choice("M_LEVELTEXTDISPLAY", 3, *_LEVELS, "any")
M_LEVELTEXTDISPLAY_3 = choice("M_LEVELTEXTDISPLAY", 3, *_LEVELS[:4], "any")
Q_TEXTCONFIRM_1 = choice("Q_TEXTCONFIRM", 2, *_CONFIRMATIONS)
Q_TEXTCONFIRM = choice("Q_TEXTCONFIRM", 2, *_CONFIRMATIONS, "else emergency brake")
Q_CONFTEXTDISPLAY = choice("Q_CONFTEXTDISPLAY", 1, "ends the display", "additional condition")
Q_TEXTREPORT = announces("Q_TEXTREPORT")
NID_TEXTMESSAGE = Variable("NID_TEXTMESSAGE", 8)
Q_TEXT = choice("Q_TEXT", 8, "level crossing not protected", "acknowledgement")
L_TEXT = Variable("L_TEXT", 8)
X_TEXT = Variable("X_TEXT", 8)

# National values
_NO_LIMIT = {61: "none, show target", 62: "none, show time to indication", 63: "none"}
_CONFIDENCE = ("50 %", "90 %", "99 %", *(f"99.{'9' * nines} %" for nines in range(1, 8)))
_TRAIN_LENGTHS = (0, 25, 50, 75, 100, 150, *range(200, 2800, 100))
D_VALIDNV_1 = distance("D_VALIDNV")
D_VALIDNV = distance("D_VALIDNV", "now")
V_NVSHUNT = speed("V_NVSHUNT", higher=LESS)
V_NVSTFF = speed("V_NVSTFF", higher=LESS)
V_NVONSIGHT = speed("V_NVONSIGHT", higher=LESS)
V_NVLIMSUPERV = speed("V_NVLIMSUPERV", higher=LESS)
V_NVUNFIT = speed("V_NVUNFIT", higher=LESS)
V_NVREL = speed("V_NVREL", higher=LESS)
D_NVROLL = distance("D_NVROLL", UNLIMITED, higher=LESS)
Q_NVSBTSMPERM = flag("Q_NVSBTSMPERM")
Q_NVEMRRLS = choice("Q_NVEMRRLS", 1, "at standstill", "below permitted speed", higher=LESS)
Q_NVGUIPERM = flag("Q_NVGUIPERM")
Q_NVSBFBPERM = flag("Q_NVSBFBPERM")
Q_NVINHSMICPERM = flag("Q_NVINHSMICPERM")
V_NVALLOWOVTRP = speed("V_NVALLOWOVTRP", higher=LESS)
V_NVSUPOVTRP = speed("V_NVSUPOVTRP", higher=LESS)
D_NVOVTRP = distance("D_NVOVTRP", higher=LESS)
T_NVOVTRP = Variable("T_NVOVTRP", 8, unit="s", higher=LESS)
D_NVPOTRP = distance("D_NVPOTRP", higher=LESS)
M_NVCONTACT = choice("M_NVCONTACT", 2, *_REACTIONS, higher=LESS)
T_NVCONTACT = Variable("T_NVCONTACT", 8, {255: UNLIMITED}, highest=254, unit="s", higher=LESS)
M_NVDERUN = flag("M_NVDERUN")
D_NVSTFF = distance("D_NVSTFF", UNLIMITED, higher=LESS)
Q_NVDRIVER_ADHES = choice("Q_NVDRIVER_ADHES", 1, "not allowed", "allowed")
A_NVMAXREDADH1 = deceleration("A_NVMAXREDADH1", _NO_LIMIT)
A_NVMAXREDADH2 = deceleration("A_NVMAXREDADH2", _NO_LIMIT)
A_NVMAXREDADH3 = deceleration("A_NVMAXREDADH3", _NO_LIMIT)
Q_NVLOCACC = Variable("Q_NVLOCACC", 6, unit="m")
M_NVAVADH = Variable("M_NVAVADH", 5, highest=20, step="0.05")
M_NVEBCL = choice("M_NVEBCL", 4, *_CONFIDENCE, unit="%")
Q_NVKINT = announces("Q_NVKINT")
Q_NVKVINTSET = choice("Q_NVKVINTSET", 2, "freight", "passenger")
A_NVP12 = deceleration("A_NVP12")
A_NVP23 = deceleration("A_NVP23")
V_NVKVINT = speed("V_NVKVINT")
M_NVKVINT = Variable("M_NVKVINT", 7, step="0.02")
L_NVKRINT = choice("L_NVKRINT", 5, *(f"{length} m" for length in _TRAIN_LENGTHS), unit="m")
M_NVKRINT = Variable("M_NVKRINT", 5, step="0.05")
M_NVKTINT = Variable("M_NVKTINT", 5, step="0.05")
