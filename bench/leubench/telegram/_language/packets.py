"""The headers and the balise and loop packets of SUBSET-026, clauses 7.4.2, 8.4 and 6.5.

A packet's declaration starts after NID_PACKET, Q_DIR and L_PACKET.
"""

from dataclasses import dataclass
from functools import cache, cached_property

from leubench.telegram._language import variables as v
from leubench.telegram._language.field_types import Variable
from leubench.telegram._language.syntax import Fields, Item, OneOrMore, Repeat, When, struct
from leubench.telegram._language.variable_kinds import Opaque

BALISE, LOOP = 0, 1
B, L, BL = (BALISE,), (LOOP,), (BALISE, LOOP)

ALL = (16, 17, 32, 33, 34, 35, 48)
"""The values of M_VERSION whose language is declared here."""
SYSTEM_VERSIONS = tuple(map(v.M_VERSION.show, ALL))
"""The same as they are written, from "1.0" on."""


def versions(first: str, last: str = SYSTEM_VERSIONS[-1]) -> tuple[int, ...]:
    return ALL[SYSTEM_VERSIONS.index(first) : SYSTEM_VERSIONS.index(last) + 1]


V1, V2, V3 = versions("1.0", "1.1"), versions("2.0", "2.3"), versions("3.0", "3.0")
V1_1, V2_3 = versions("1.1", "1.1"), versions("2.3", "2.3")
V2_0_TO_2_1, V2_2_TO_2_3 = versions("2.0", "2.1"), versions("2.2", "2.3")
FROM_1_1, FROM_2, FROM_2_2, FROM_2_3 = map(versions, ("1.1", "2.0", "2.2", "2.3"))
UP_TO_2_1, UP_TO_2_2 = versions("1.0", "2.1"), versions("1.0", "2.2")

MARKER, USER_DATA, END = 0, 44, 255
DATA, SURPLUS = Opaque("data"), Opaque("surplus")
PAYLOAD, TEXT = "fields", "text"
"""The keys of packet 44's data as a layout reads it, and of a plain text's characters."""

HEAD = struct(v.NID_PACKET, v.Q_DIR, v.L_PACKET)


@dataclass(frozen=True, eq=False)
class Definition:
    nid: int
    title: str
    versions: tuple[int, ...]
    media: tuple[int, ...]
    body: Fields

    @cached_property
    def whole(self) -> Fields:
        """The body behind its head."""
        return struct(v.NID_PACKET if self.nid == MARKER else HEAD.subcons, self.body.subcons)

    def misplaced(self, version: int, medium: int) -> str | None:
        if version not in self.versions:
            cause = f"does not belong to system version {v.M_VERSION.show(version)}"
        elif medium not in self.media:
            cause = f"is not sent by a {v.Q_MEDIA.show(medium)}"
        else:
            return None
        return f"packet {self.nid} ({self.title}) {cause}"


DEFINITIONS: dict[int, list[Definition]] = {}


def packet(
    nid: int, title: str, versions: tuple[int, ...], media: tuple[int, ...], *items: Item
) -> None:
    DEFINITIONS.setdefault(nid, []).append(Definition(nid, title, versions, media, struct(*items)))


def language(m_version: int) -> int | None:
    """The version whose packets apply. The invalid 1.2 to 1.15 are read as 1.1, and 2.4 to 2.15
    as 2.3."""
    return m_version if m_version in ALL else {1: V1[-1], 2: V2[-1]}.get(m_version >> 4)


def unknown_version(m_version: int) -> str:
    """Why `language` gave nothing."""
    age = "newer" if m_version > max(ALL) else "older"
    return (
        f"M_VERSION {m_version} is system version {m_version >> 4}.{m_version & 15},"
        f" {age} than those known here ({', '.join(SYSTEM_VERSIONS)})"
    )


@cache
def belonging(version: int, medium: int) -> dict[int, Definition]:
    """The packets that such a telegram may hold, by number."""
    every = (each for some in DEFINITIONS.values() for each in some)
    return {d.nid: d for d in every if version in d.versions and medium in d.media}


def definition(nid: int, version: int) -> Definition | None:
    """The layout to read a packet with. Only 1.0 and 2.2 borrow one, from the next version."""
    candidates = DEFINITIONS.get(nid, ())
    for wanted in (version, version | 1):
        for candidate in candidates:
            if wanted in candidate.versions:
                return candidate
    return None


def undefined(nid: int, version: int) -> str:
    """Why `definition` gave nothing."""
    if nid in DEFINITIONS:
        return str(DEFINITIONS[nid][0].misplaced(version, BALISE))
    return f"packet {nid} is no balise or loop packet of system version {v.M_VERSION.show(version)}"


def renumbered(nid: int, version: int) -> int | None:
    """The number that a packet of other versions has in this one."""
    titles = {other.title for other in DEFINITIONS.get(nid, ())}
    everything = (other for others in DEFINITIONS.values() for other in others)
    return next((d.nid for d in everything if d.title in titles and version in d.versions), None)


def is_skipped(nid: int, version: int) -> bool:
    """A train passes over packet 76 in a 1.x telegram, and sees no error (clause 6.6.3.1.1.1)."""
    return nid == 76 and version in V1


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
LEVEL_3 = (v.M_LEVELTR_3, When(v.M_LEVELTR_3, 1, v.NID_NTC))
VOLTAGE = (v.M_VOLTAGE, When(v.M_VOLTAGE, range(1, 16), v.NID_CTRACTION))
RBC = (v.NID_C, v.NID_RBC, v.NID_RADIO, v.Q_SLEEPSESSION)
FRMCS_RBC = (v.NID_C, v.NID_RBC, v.Q_SLEEPSESSION)
STRETCH = (v.D_TRACKCOND, v.L_TRACKCOND)
CONFIRMATION = (
    v.Q_TEXTCONFIRM,
    When(v.Q_TEXTCONFIRM, (1, 2, 3),
         v.Q_CONFTEXTDISPLAY,
         v.Q_TEXTREPORT, When(v.Q_TEXTREPORT, 1, v.NID_TEXTMESSAGE, v.NID_C, v.NID_RBC)))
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


def axle_loads(speed: Variable) -> Item:
    return profile("restrictions",
                   v.D_AXLELOAD, v.L_AXLELOAD, v.Q_FRONT, Repeat("loads", v.M_AXLELOADCAT, speed))


def suitability(axle_load: Variable) -> Item:
    return profile("limits",
                   v.D_SUITABILITY, v.Q_SUITABILITY,
                   When(v.Q_SUITABILITY, 0, v.M_LINEGAUGE),
                   When(v.Q_SUITABILITY, 1, axle_load),
                   When(v.Q_SUITABILITY, 2, VOLTAGE))


def display(mode: Variable, level: Variable) -> Item:
    """When a text is first shown, and when it ends."""
    end_level = level.keyed("M_LEVELTEXTDISPLAY_END")
    return (v.Q_SCALE, v.Q_TEXTCLASS, v.Q_TEXTDISPLAY,
            v.D_TEXTDISPLAY, mode, level, When(level, 1, v.NID_NTC),
            v.L_TEXTDISPLAY, v.T_TEXTDISPLAY, mode.keyed("M_MODETEXTDISPLAY_END"),
            end_level, When(end_level, 1, v.NID_NTC.keyed("NID_NTC_END")))


DISPLAY_1 = (display(v.M_MODETEXTDISPLAY_1, v.M_LEVELTEXTDISPLAY), v.Q_TEXTCONFIRM_1)
DISPLAY = (display(v.M_MODETEXTDISPLAY, v.M_LEVELTEXTDISPLAY), CONFIRMATION)
DISPLAY_2_2 = (display(v.M_MODETEXTDISPLAY_2_2, v.M_LEVELTEXTDISPLAY), CONFIRMATION)
DISPLAY_3 = (display(v.M_MODETEXTDISPLAY_2_2, v.M_LEVELTEXTDISPLAY_3), CONFIRMATION)

packet(0, "virtual balise cover marker", FROM_2, B, v.NID_VBCMK)  # has no Q_DIR and no L_PACKET
packet(2, "system version order", FROM_1_1, B, v.M_VERSION)
packet(3, "national values", V1, B,
       v.Q_SCALE, v.D_VALIDNV_1, Repeat("countries", v.NID_C),
       v.V_NVSHUNT, v.V_NVSTFF, v.V_NVONSIGHT, v.V_NVUNFIT, v.V_NVREL,
       v.D_NVROLL, v.Q_NVSBTSMPERM, v.Q_NVEMRRLS, NATIONAL)
packet(3, "national values", FROM_2, B,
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
packet(13, "staff responsible distance from loop", FROM_2, L,
       v.Q_SCALE, GROUP, OneOrMore("groups", GROUP, v.D_SR))
packet(16, "repositioning", ALL, B, v.Q_SCALE, v.L_SECTION)
packet(21, "gradient profile", ALL, BL,
       v.Q_SCALE, OneOrMore("gradients", v.D_GRADIENT, v.Q_GDIR, v.G_A))
packet(27, "static speed profile", V1, BL,
       v.Q_SCALE,
       OneOrMore("speeds",
                 v.D_STATIC, v.V_STATIC, v.Q_FRONT,
                 Repeat("categories", v.NC_DIFF_1, v.V_DIFF)))
packet(27, "static speed profile", FROM_2, BL,
       v.Q_SCALE,
       OneOrMore("speeds",
                 v.D_STATIC, v.V_STATIC, v.Q_FRONT,
                 Repeat("categories",
                        v.Q_DIFF, When(v.Q_DIFF, 0, v.NC_CDDIFF), When(v.Q_DIFF, (1, 2), v.NC_DIFF),
                        v.V_DIFF)))
packet(31, "RBC transition order for FRMCS", FROM_2_3, B, v.Q_SCALE, v.D_RBCTR, FRMCS_RBC)
packet(32, "session management for FRMCS", FROM_2_3, B, v.Q_RBC, FRMCS_RBC)
packet(39, "change of traction system", V1, BL, v.Q_SCALE, v.D_TRACTION, v.M_TRACTION)
packet(39, "change of traction system", FROM_2, BL, v.Q_SCALE, v.D_TRACTION, VOLTAGE)
packet(40, "change of allowed current", FROM_2, BL, v.Q_SCALE, v.D_CURRENT, v.M_CURRENT)
packet(41, "level transition order", V1 + V2, BL,
       v.Q_SCALE, v.D_LEVELTR, OneOrMore("levels", LEVEL, v.L_ACKLEVELTR))
packet(41, "level transition order", V3, BL,
       v.Q_SCALE, v.D_LEVELTR, OneOrMore("levels", LEVEL_3, v.L_ACKLEVELTR))
packet(42, "session management", UP_TO_2_2, B, v.Q_RBC, RBC)
packet(42, "session management for GSM-R", FROM_2_3, B, v.Q_RBC, RBC)
packet(44, "data for other applications", V1, BL, v.NID_XUSER)  # then the user's data
packet(44, "data for other applications", FROM_2, BL,
       v.NID_XUSER, When(v.NID_XUSER, 102, v.NID_NTC))
packet(45, "radio network registration", V1, B, v.NID_MN_1)
packet(45, "radio network registration", V2, B, v.NID_MN)
packet(45, "radio network transition order", V3, B,
       v.Q_NETWORKTYPE, When(v.Q_NETWORKTYPE, (1, 2), v.NID_MN))
packet(46, "conditional level transition order", V1 + V2, B, OneOrMore("levels", LEVEL))
packet(46, "conditional level transition order", V3, B, OneOrMore("levels", LEVEL_3))
packet(49, "balises for shunting area", ALL, BL, Repeat("groups", GROUP))
packet(51, "axle load speed profile", V1, BL,
       v.Q_SCALE, v.Q_TRACKINIT,
       When(v.Q_TRACKINIT, 0,
            OneOrMore("restrictions",
                      v.D_AXLELOAD, v.L_AXLELOAD, v.Q_FRONT,
                      Repeat("loads", v.M_AXLELOAD, v.V_AXLELOAD))))
packet(51, "axle load speed profile", V2, BL, axle_loads(v.V_AXLELOAD))
packet(51, "axle load speed profile", V3, BL, axle_loads(v.V_AXLELOAD_3))
packet(52, "permitted braking distance", FROM_2, BL,
       profile("restrictions", v.D_PBD, v.Q_GDIR, v.G_PBDSR, v.Q_PBDSR, v.D_PBDSR, v.L_PBDSR))
packet(65, "temporary speed restriction", ALL, BL,
       v.Q_SCALE, v.NID_TSR, v.D_TSR, v.L_TSR, v.Q_FRONT, v.V_TSR)
packet(66, "temporary speed restriction revocation", UP_TO_2_1, BL, v.NID_TSR)
packet(66, "temporary speed restriction revocation", FROM_2_2, B, v.NID_TSR)
packet(67, "big metal masses", ALL, B, v.Q_SCALE, OneOrMore("masses", STRETCH))
packet(68, "track conditions", V1, BL, profile("conditions", STRETCH, v.M_TRACKCOND_1))
packet(68, "track conditions", FROM_2, BL, profile("conditions", STRETCH, v.M_TRACKCOND))
packet(69, "station platforms", FROM_2, BL,
       profile("platforms", STRETCH, v.M_PLATFORM, v.Q_PLATFORM))
packet(70, "route suitability", V1, BL,
       profile("limits",
               v.D_SUITABILITY, v.Q_SUITABILITY_1,
               When(v.Q_SUITABILITY_1, 1, v.M_AXLELOAD),
               When(v.Q_SUITABILITY_1, 2, v.M_TRACTION)))
packet(70, "route suitability", V2, BL, suitability(v.M_AXLELOADCAT))
packet(70, "route suitability", V3, BL, suitability(v.M_LINEAXLELOADCAT))
packet(71, "adhesion factor", ALL, BL, v.Q_SCALE, v.D_ADHESION, v.L_ADHESION, v.M_ADHESION)
packet(72, "plain text", V1, B, DISPLAY_1, CHARACTERS)
packet(72, "plain text", V2_0_TO_2_1, B, DISPLAY, CHARACTERS)
packet(73, "plain text", V2_2_TO_2_3, B, DISPLAY_2_2, CHARACTERS)
packet(73, "plain text", V3, B, DISPLAY_3, CHARACTERS)
packet(74, "fixed text", V2_2_TO_2_3, B, DISPLAY_2_2, v.Q_TEXT)
packet(74, "fixed text", V3, B, DISPLAY_3, v.Q_TEXT)
packet(76, "fixed text", V2_0_TO_2_1, B, DISPLAY, v.Q_TEXT)
packet(79, "geographical position", V1, B,
       v.Q_SCALE, OneOrMore("positions", GROUP, v.D_POSOFF, v.Q_MPOSITION, v.M_POSITION_1))
packet(79, "geographical position", FROM_2, B,
       v.Q_SCALE, OneOrMore("positions", GROUP, v.D_POSOFF, v.Q_MPOSITION, v.M_POSITION))
packet(80, "mode profile", V1, BL,
       v.Q_SCALE,
       OneOrMore("modes", v.D_MAMODE, v.M_MAMODE_1, v.V_MAMODE, v.L_MAMODE, v.L_ACKMAMODE))
packet(80, "mode profile", FROM_2, BL,
       v.Q_SCALE,
       OneOrMore("modes",
                 v.D_MAMODE, v.M_MAMODE, v.V_MAMODE, v.L_MAMODE, v.L_ACKMAMODE, v.Q_MAMODE))
packet(88, "level crossing", FROM_2, BL,
       v.Q_SCALE, v.NID_LX, v.D_LX, v.L_LX, v.Q_LXSTATUS,
       When(v.Q_LXSTATUS, 1, v.V_LX, v.Q_STOPLX, When(v.Q_STOPLX, 1, v.L_STOPLX)))
packet(90, "track ahead free up to level 2/3", UP_TO_2_1, B, GROUP)
packet(90, "track ahead free up to level 2", FROM_2_2, B, GROUP)
packet(131, "RBC transition order", UP_TO_2_2, B, v.Q_SCALE, v.D_RBCTR, RBC)
packet(131, "RBC transition order for GSM-R", FROM_2_3, B, v.Q_SCALE, v.D_RBCTR, RBC)
packet(132, "danger for shunting", ALL, B, v.Q_ASPECT)
packet(133, "radio infill area", ALL, B,
       v.Q_SCALE, v.Q_RIU, v.NID_C, v.NID_RIU, v.NID_RADIO,
       v.D_INFILL, v.NID_C.keyed("NID_C_INFILL"), v.NID_BG)
packet(134, "end of loop marker", UP_TO_2_1, B,
       v.Q_SCALE, v.NID_LOOP, v.D_LOOP, v.L_LOOP, v.Q_LOOPDIR, v.Q_SSCODE)
packet(134, "end of loop marker", FROM_2_2, B,
       v.Q_SCALE, v.NID_LOOP, v.D_LOOP_2_2, v.L_LOOP_2_2, v.Q_LOOPDIR, v.Q_SSCODE)
packet(135, "stop shunting on desk opening", FROM_1_1, B)
packet(136, "infill location reference", ALL, BL, GROUP)
packet(137, "stop if in staff responsible", ALL, B, v.Q_SRSTOP)
packet(138, "reversing area", ALL, BL, v.Q_SCALE, v.D_STARTREVERSE, v.L_REVERSEAREA)
packet(139, "reversing supervision", ALL, BL, v.Q_SCALE, v.D_REVERSE, v.V_REVERSE)
packet(141, "default gradient for temporary speed restrictions", ALL, B, v.Q_GDIR, v.G_TSR)
packet(145, "no reaction to an inconsistent group", FROM_1_1, B)
packet(180, "LSSMA display toggle order", FROM_2, BL,
       v.Q_LSSMA, When(v.Q_LSSMA, 1, v.T_LSSMA))
packet(181, "generic limited supervision marker", FROM_2, B)
packet(200, "virtual balise cover marker", V1_1, B, v.NID_VBCMK)
packet(203, "national values for braking curves", V1_1, B, PERMISSIONS, ADHESION, BRAKING)
packet(206, "track conditions", V1_1, BL, profile("conditions", STRETCH, v.M_TRACKCONDBC))
packet(207, "route suitability", V1_1, BL, suitability(v.M_AXLELOADCAT))
packet(239, "change of traction system", V1_1, BL, v.Q_SCALE, v.D_TRACTION, VOLTAGE)
packet(245, "radio network type", V2_3, B, v.Q_NETWORKTYPE)
packet(254, "default telegram", ALL, BL)
# fmt: on
