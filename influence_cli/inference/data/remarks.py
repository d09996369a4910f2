"""`Remarks`: what a user is told about how the data were read."""

from pathlib import Path


class Remarks:
    """Notes on how the data were read, and doubts: signs that they are not what the user meant."""

    def __init__(self, data: object) -> None:
        self._name = Path(data).name if isinstance(data, str) else "fit.data"
        self.notes: list[str] = []
        self.doubts: list[str] = []

    def note(self, text: str) -> None:
        """Add a note about the data."""
        self.notes.append(f"{self._name}: {text}")

    def doubt(self, text: str) -> None:
        """Add a doubt about the data."""
        self.doubts.append(f"{self._name}: {text}")
