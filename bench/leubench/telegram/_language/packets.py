"""The headers and the balise and loop packets of SUBSET-026, clauses 7.4.2, 8.4 and 6.5.

A packet's declaration starts after NID_PACKET, Q_DIR and L_PACKET.
"""

from dataclasses import dataclass

from construct import Struct

from leubench.telegram._language import variables as v
from leubench.telegram._language.field_types import Opaque, Variable
from leubench.telegram._language.syntax import Item, OneOrMore, Repeat, When, struct

BALISE, LOOP = 0, 1
B, L, BL = (BALISE,), (LOOP,), (BALISE, LOOP)
V1, V1_1, V2 = (16, 17), (17,), (32, 33)
ALL, FROM_1_1 = V1 + V2, V1_1 + V2

MARKER, USER_DATA, END = 0, 44, 255
DATA, SURPLUS = Opaque("data"), Opaque("surplus")
PAYLOAD, TEXT = "fields", "text"
"""The keys of packet 44's data as a layout reads it, and of packet 72's characters."""


@dataclass(frozen=True)
class Definition:
    nid: int
    title: str
    versions: tuple[int, ...]
    media: tuple[int, ...]
    body: Struct

    def misplaced(self, version: int, medium: int) -> str | None:
        name = f"packet {self.nid} ({self.title})"
        if version not in self.versions:
            return f"{name} does not belong to system version {v.M_VERSION.show(version)}"
        if medium not in self.media:
            return f"{name} is not sent by a {v.Q_MEDIA.show(medium)}"
        return None


DEFINITIONS: dict[int, list[Definition]] = {}


def packet(
    nid: int, title: str, versions: tuple[int, ...], media: tuple[int, ...], *items: Item
) -> None:
    DEFINITIONS.setdefault(nid, []).append(Definition(nid, title, versions, media, struct(*items)))


def language(m_version: int) -> int | None:
    """The version whose packets apply. The invalid 1.2 to 1.15 are read as 1.1."""
    return m_version if m_version in ALL else 17 if m_version >> 4 == 1 else None


def definition(nid: int, version: int) -> Definition | None:
    """The layout to read a packet with: none is borrowed from the other major version."""
    for candidate in DEFINITIONS.get(nid, ()):
        if version in candidate.versions or version | 1 in candidate.versions:
            return candidate
    return None


def undefined(nid: int, version: int) -> str:
    """Why `definition` gave nothing."""
    if nid in DEFINITIONS:
        return str(DEFINITIONS[nid][0].misplaced(version, BALISE))
    return f"packet {nid} is no balise or loop packet of system version {v.M_VERSION.show(version)}"


# Each line below is a row of the standard's table, or a few that belong together.
# fmt: off
HEADER = struct(
    v.Q_UPDOWN, v.M_VERSION, v.Q_MEDIA,
    When(v.Q_MEDIA, BALISE, v.N_PIG, v.N_TOTAL, v.M_DUP, v.M_MCOUNT, v.NID_C, v.NID_BG, v.Q_LINK),
    When(v.Q_MEDIA, LOOP, v.NID_C, v.NID_LOOP))

COUNTRY = (v.Q_NEWCOUNTRY, When(v.Q_NEWCOUNTRY, 1, v.NID_C))
GROUP = (COUNTRY, v.NID_BG)
TIMER = (v.Q_SECTIONTIMER, When(v.Q_SECTIONTIMER, 1, v.T_SECTIONTIMER, v.D_SECTIONTIMERSTOPLOC))
LEVEL = (v.M_LEVELTR, When(v.M_LEVELTR, 1, v.NID_NTC))
VOLTAGE = (v.M_VOLTAGE, When(v.M_VOLTAGE, range(1, 16), v.NID_CTRACTION))
RBC = (v.NID_C, v.NID_RBC, v.NID_RADIO, v.Q_SLEEPSESSION)
STRETCH = (v.D_TRACKCOND, v.L_TRACKCOND)
SUITABILITY = (
    v.D_SUITABILITY, v.Q_SUITABILITY,
    When(v.Q_SUITABILITY, 0, v.M_LINEGAUGE),
    When(v.Q_SUITABILITY, 1, v.M_AXLELOADCAT),
    When(v.Q_SUITABILITY, 2, VOLTAGE))
CONFIRMATION = When(
    v.Q_TEXTCONFIRM, (1, 2, 3),
    v.Q_CONFTEXTDISPLAY,
    v.Q_TEXTREPORT, When(v.Q_TEXTREPORT, 1, v.NID_TEXTMESSAGE, v.NID_C, v.NID_RBC))
CHARACTERS = Repeat(TEXT, v.X_TEXT, counter=v.L_TEXT)
NATIONAL = (
    v.V_NVALLOWOVTRP, v.V_NVSUPOVTRP, v.D_NVOVTRP, v.T_NVOVTRP, v.D_NVPOTRP,
    v.M_NVCONTACT, v.T_NVCONTACT, v.M_NVDERUN, v.D_NVSTFF, v.Q_NVDRIVER_ADHES)
PERMISSIONS = (v.Q_NVGUIPERM, v.Q_NVSBFBPERM, v.Q_NVINHSMICPERM)
ADHESION = (v.A_NVMAXREDADH1, v.A_NVMAXREDADH2, v.A_NVMAXREDADH3)
BRAKING = (
    v.M_NVAVADH, v.M_NVEBCL, v.Q_NVKINT,
    When(v.Q_NVKINT, 1,
         OneOrMore("kv_sets",
                   v.Q_NVKVINTSET, When(v.Q_NVKVINTSET, 1, v.A_NVP12, v.A_NVP23),
                   OneOrMore("steps",
                             v.V_NVKVINT, v.M_NVKVINT,
                             When(v.Q_NVKVINTSET, 1, v.M_NVKVINT.keyed("M_NVKVINT_2")))),
         OneOrMore("kr_steps", v.L_NVKRINT, v.M_NVKRINT),
         v.M_NVKTINT))


def profile(name: str, *items: Item) -> Item:
    """A list of track features, or the place from which the initial state holds again."""
    return (v.Q_SCALE, v.Q_TRACKINIT,
            When(v.Q_TRACKINIT, 1, v.D_TRACKINIT),
            When(v.Q_TRACKINIT, 0, OneOrMore(name, *items)))


def display(mode: Variable) -> Item:
    """When a text is first shown, and when it ends."""
    level, end_level = v.M_LEVELTEXTDISPLAY, v.M_LEVELTEXTDISPLAY.keyed("M_LEVELTEXTDISPLAY_END")
    return (v.Q_SCALE, v.Q_TEXTCLASS, v.Q_TEXTDISPLAY,
            v.D_TEXTDISPLAY, mode, level, When(level, 1, v.NID_NTC),
            v.L_TEXTDISPLAY, v.T_TEXTDISPLAY, mode.keyed("M_MODETEXTDISPLAY_END"),
            end_level, When(end_level, 1, v.NID_NTC.keyed("NID_NTC_END")),
            v.Q_TEXTCONFIRM)


packet(0, "virtual balise cover marker", V2, B, v.NID_VBCMK)  # has no Q_DIR and no L_PACKET
packet(2, "system version order", FROM_1_1, B, v.M_VERSION)
packet(3, "national values", V1, B,
       v.Q_SCALE, v.D_VALIDNV_1, Repeat("countries", v.NID_C),
       v.V_NVSHUNT, v.V_NVSTFF, v.V_NVONSIGHT, v.V_NVUNFIT, v.V_NVREL,
       v.D_NVROLL, v.Q_NVSBTSMPERM, v.Q_NVEMRRLS, NATIONAL)
packet(3, "national values", V2, B,
       v.Q_SCALE, v.D_VALIDNV, OneOrMore("countries", v.NID_C),
       v.V_NVSHUNT, v.V_NVSTFF, v.V_NVONSIGHT, v.V_NVLIMSUPERV, v.V_NVUNFIT, v.V_NVREL,
       v.D_NVROLL, v.Q_NVSBTSMPERM, v.Q_NVEMRRLS, PERMISSIONS, NATIONAL,
       ADHESION, v.Q_NVLOCACC, BRAKING)
packet(5, "linking", ALL, BL,
       v.Q_SCALE,
       OneOrMore("links",
                 v.D_LINK, COUNTRY, v.NID_BG_LINKED,
                 v.Q_LINKORIENTATION, v.Q_LINKREACTION, v.Q_LOCACC))
packet(6, "virtual balise cover order", FROM_1_1, B,
       v.Q_VBCO, v.NID_VBCMK, v.NID_C, When(v.Q_VBCO, 1, v.T_VBC))
packet(12, "level 1 movement authority", ALL, BL,
       v.Q_SCALE, v.V_MAIN, v.V_EMA, v.T_EMA,
       Repeat("sections", v.L_SECTION, TIMER),
       v.L_ENDSECTION, TIMER,
       v.Q_ENDTIMER, When(v.Q_ENDTIMER, 1, v.T_ENDTIMER, v.D_ENDTIMERSTARTLOC),
       v.Q_DANGERPOINT, When(v.Q_DANGERPOINT, 1, v.D_DP, v.V_RELEASEDP),
       v.Q_OVERLAP, When(v.Q_OVERLAP, 1, v.D_STARTOL, v.T_OL, v.D_OL, v.V_RELEASEOL))
packet(13, "staff responsible distance from loop", V2, L,
       v.Q_SCALE, GROUP, OneOrMore("groups", GROUP, v.D_SR))
packet(16, "repositioning", ALL, B, v.Q_SCALE, v.L_SECTION)
packet(21, "gradient profile", ALL, BL,
       v.Q_SCALE, OneOrMore("gradients", v.D_GRADIENT, v.Q_GDIR, v.G_A))
packet(27, "static speed profile", V1, BL,
       v.Q_SCALE,
       OneOrMore("speeds",
                 v.D_STATIC, v.V_STATIC, v.Q_FRONT,
                 Repeat("categories", v.NC_DIFF_1, v.V_DIFF)))
packet(27, "static speed profile", V2, BL,
       v.Q_SCALE,
       OneOrMore("speeds",
                 v.D_STATIC, v.V_STATIC, v.Q_FRONT,
                 Repeat("categories",
                        v.Q_DIFF, When(v.Q_DIFF, 0, v.NC_CDDIFF), When(v.Q_DIFF, (1, 2), v.NC_DIFF),
                        v.V_DIFF)))
packet(39, "change of traction system", V1, BL, v.Q_SCALE, v.D_TRACTION, v.M_TRACTION)
packet(39, "change of traction system", V2, BL, v.Q_SCALE, v.D_TRACTION, VOLTAGE)
packet(40, "change of allowed current", V2, BL, v.Q_SCALE, v.D_CURRENT, v.M_CURRENT)
packet(41, "level transition order", ALL, BL,
       v.Q_SCALE, v.D_LEVELTR, OneOrMore("levels", LEVEL, v.L_ACKLEVELTR))
packet(42, "session management", ALL, B, v.Q_RBC, RBC)
packet(44, "data for other applications", V1, BL, v.NID_XUSER)  # then the user's data
packet(44, "data for other applications", V2, BL, v.NID_XUSER, When(v.NID_XUSER, 102, v.NID_NTC))
packet(45, "radio network registration", ALL, B, v.NID_MN)
packet(46, "conditional level transition order", ALL, B, OneOrMore("levels", LEVEL))
packet(49, "balises for shunting area", ALL, BL, Repeat("groups", GROUP))
packet(51, "axle load speed profile", V1, BL,
       v.Q_SCALE, v.Q_TRACKINIT,
       When(v.Q_TRACKINIT, 0,
            OneOrMore("restrictions",
                      v.D_AXLELOAD, v.L_AXLELOAD, v.Q_FRONT,
                      Repeat("loads", v.M_AXLELOAD, v.V_AXLELOAD))))
packet(51, "axle load speed profile", V2, BL,
       profile("restrictions",
               v.D_AXLELOAD, v.L_AXLELOAD, v.Q_FRONT,
               Repeat("loads", v.M_AXLELOADCAT, v.V_AXLELOAD)))
packet(52, "permitted braking distance", V2, BL,
       profile("restrictions", v.D_PBD, v.Q_GDIR, v.G_PBDSR, v.Q_PBDSR, v.D_PBDSR, v.L_PBDSR))
packet(65, "temporary speed restriction", ALL, BL,
       v.Q_SCALE, v.NID_TSR, v.D_TSR, v.L_TSR, v.Q_FRONT, v.V_TSR)
packet(66, "temporary speed restriction revocation", ALL, BL, v.NID_TSR)
packet(67, "big metal masses", ALL, B, v.Q_SCALE, OneOrMore("masses", STRETCH))
packet(68, "track conditions", V1, BL, profile("conditions", STRETCH, v.M_TRACKCOND_1))
packet(68, "track conditions", V2, BL, profile("conditions", STRETCH, v.M_TRACKCOND))
packet(69, "station platforms", V2, BL, profile("platforms", STRETCH, v.M_PLATFORM, v.Q_PLATFORM))
packet(70, "route suitability", V1, BL,
       profile("limits",
               v.D_SUITABILITY, v.Q_SUITABILITY_1,
               When(v.Q_SUITABILITY_1, 1, v.M_AXLELOAD),
               When(v.Q_SUITABILITY_1, 2, v.M_TRACTION)))
packet(70, "route suitability", V2, BL, profile("limits", SUITABILITY))
packet(71, "adhesion factor", ALL, BL, v.Q_SCALE, v.D_ADHESION, v.L_ADHESION, v.M_ADHESION)
packet(72, "plain text", V1, B, display(v.M_MODETEXTDISPLAY_1), CHARACTERS)
packet(72, "plain text", V2, B, display(v.M_MODETEXTDISPLAY), CONFIRMATION, CHARACTERS)
packet(76, "fixed text", V2, B, display(v.M_MODETEXTDISPLAY), CONFIRMATION, v.Q_TEXT)
packet(79, "geographical position", V1, B,
       v.Q_SCALE, OneOrMore("positions", GROUP, v.D_POSOFF, v.Q_MPOSITION, v.M_POSITION_1))
packet(79, "geographical position", V2, B,
       v.Q_SCALE, OneOrMore("positions", GROUP, v.D_POSOFF, v.Q_MPOSITION, v.M_POSITION))
packet(80, "mode profile", V1, BL,
       v.Q_SCALE,
       OneOrMore("modes", v.D_MAMODE, v.M_MAMODE_1, v.V_MAMODE, v.L_MAMODE, v.L_ACKMAMODE))
packet(80, "mode profile", V2, BL,
       v.Q_SCALE,
       OneOrMore("modes",
                 v.D_MAMODE, v.M_MAMODE, v.V_MAMODE, v.L_MAMODE, v.L_ACKMAMODE, v.Q_MAMODE))
packet(88, "level crossing", V2, BL,
       v.Q_SCALE, v.NID_LX, v.D_LX, v.L_LX, v.Q_LXSTATUS,
       When(v.Q_LXSTATUS, 1, v.V_LX, v.Q_STOPLX, When(v.Q_STOPLX, 1, v.L_STOPLX)))
packet(90, "track ahead free up to level 2/3", ALL, B, GROUP)
packet(131, "RBC transition order", ALL, B, v.Q_SCALE, v.D_RBCTR, RBC)
packet(132, "danger for shunting", ALL, B, v.Q_ASPECT)
packet(133, "radio infill area", ALL, B,
       v.Q_SCALE, v.Q_RIU, v.NID_C, v.NID_RIU, v.NID_RADIO,
       v.D_INFILL, v.NID_C.keyed("NID_C_INFILL"), v.NID_BG)
packet(134, "end of loop marker", ALL, B,
       v.Q_SCALE, v.NID_LOOP, v.D_LOOP, v.L_LOOP, v.Q_LOOPDIR, v.Q_SSCODE)
packet(135, "stop shunting on desk opening", FROM_1_1, B)
packet(136, "infill location reference", ALL, BL, GROUP)
packet(137, "stop if in staff responsible", ALL, B, v.Q_SRSTOP)
packet(138, "reversing area", ALL, BL, v.Q_SCALE, v.D_STARTREVERSE, v.L_REVERSEAREA)
packet(139, "reversing supervision", ALL, BL, v.Q_SCALE, v.D_REVERSE, v.V_REVERSE)
packet(141, "default gradient for temporary speed restrictions", ALL, B, v.Q_GDIR, v.G_TSR)
packet(145, "no reaction to an inconsistent group", FROM_1_1, B)
packet(180, "LSSMA display toggle order", V2, BL, v.Q_LSSMA, When(v.Q_LSSMA, 1, v.T_LSSMA))
packet(181, "generic limited supervision marker", V2, B)
packet(200, "virtual balise cover marker", V1_1, B, v.NID_VBCMK)
packet(203, "national values for braking curves", V1_1, B, PERMISSIONS, ADHESION, BRAKING)
packet(206, "track conditions", V1_1, BL, profile("conditions", STRETCH, v.M_TRACKCONDBC))
packet(207, "route suitability", V1_1, BL, profile("limits", SUITABILITY))
packet(239, "change of traction system", V1_1, BL, v.Q_SCALE, v.D_TRACTION, VOLTAGE)
packet(254, "default telegram", ALL, BL)
# fmt: on
