"""Device drivers. Private: a rig file reaches them by name, through entry points.

The door offers the bench link's wire format, whose other end the stubs speak.
"""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench_drivers._link import messages as link_messages
    from leubench_drivers._link.isotp import HOST, Endpoint, identifier
    from leubench_drivers._link.messages import (
        IDENTIFY,
        LOAD_KEY,
        REPLY,
        TABLE_COMMIT,
        VERSION,
        Command,
        Packet,
        Status,
        pack_bits,
        unpack_bits,
    )
    from leubench_drivers._link.slip import Deframer, frame
    from leubench_drivers._link.table import MAX_SIZE, build_table, parse_table, shaped_telegram
else:
    __getattr__, __dir__ = door(globals())
