"""A first plant file, guessed from the names, units and values of a plant's tags."""

from service.tools.init.tags import read_tag
from service.tools.init.text import draft
from twin.kinds.common.tags import Tag

__all__ = ["Tag", "draft", "read_tag"]
