from twin.kinds.common.drafting import Companion


class DuctDrafter(Companion):
    link = "train"
    remark = "the train that it serves"
    suffix = "duct"
    shared = {"flow": "feed_flow"}  # noqa: RUF012


DRAFTER = DuctDrafter
