"""What the firmware prints on the UART that the agent uses."""

MOST_BYTES = 1 << 16

_TEXT_SHARE = 0.9
_CONTROLS_OF_TEXT = "\t\n\r\x1b"


class TextLog:
    """Keeps the newest text. Bytes that do not read as text were a damaged frame, or noise."""

    def __init__(self) -> None:
        self.bytes_kept = 0
        """How much has ever passed as text."""
        self._text = bytearray()
        self._is_cut = False

    def add(self, data: bytes) -> None:
        text = data.decode(errors="replace")
        plain = sum(c != "\ufffd" and (c.isprintable() or c in _CONTROLS_OF_TEXT) for c in text)
        if plain >= _TEXT_SHARE * len(text):
            self.bytes_kept += len(data)
            self._text += data
            self._is_cut |= len(self._text) > MOST_BYTES
            del self._text[:-MOST_BYTES]

    def take(self) -> str:
        """The text since the last call."""
        text = "[earlier text is left out]\n" * self._is_cut + self._text.decode(errors="replace")
        self._text.clear()
        self._is_cut = False
        return text
