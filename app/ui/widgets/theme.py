"""Light and dark. Series colours are Okabe and Ito's, which colour-blind eyes can tell apart."""

from dataclasses import dataclass
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

CHOICES = ("system", "light", "dark")


@dataclass(frozen=True)
class Colours:
    window: str
    surface: str
    border: str
    text: str
    muted: str
    accent: str
    on_accent: str
    good: str
    doubtful: str
    repeat: str
    warning_fill: str
    error_fill: str
    info_fill: str
    series: tuple[str, ...]

    def of_series(self, index: int) -> str:
        return self.series[index % len(self.series)]


LIGHT = Colours(
    window="#f1f3f6",
    surface="#ffffff",
    border="#ccd2db",
    text="#18202b",
    muted="#596474",
    accent="#0068a5",
    on_accent="#ffffff",
    good="#00704f",
    doubtful="#8a5a00",
    repeat="#b3261e",
    warning_fill="#fff1cc",
    error_fill="#fde0dd",
    info_fill="#dfeef9",
    series=("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444", "#a39600"),
)
DARK = Colours(
    window="#171b21",
    surface="#21262e",
    border="#3b4350",
    text="#e8ecf2",
    muted="#a0abba",
    accent="#56b4e9",
    on_accent="#0c1620",
    good="#4cd4a8",
    doubtful="#f0b840",
    repeat="#ff8f85",
    warning_fill="#453715",
    error_fill="#53221f",
    info_fill="#1c3548",
    series=("#56b4e9", "#e69f00", "#2fc79a", "#dd90ba", "#f0e442", "#f07a30", "#cccccc", "#3d8fd1"),
)

_SHEET = Template("""
QFrame[look="card"] { background: $surface; border: 1px solid $border; border-radius: 8px; }
QFrame[look="chosen"] { background: $surface; border: 2px solid $accent; border-radius: 8px; }
QFrame[look="bar"] { background: $surface; border-bottom: 1px solid $border; }
QLabel[look="title"] { font-size: 19px; font-weight: 600; }
QLabel[look="heading"] { font-size: 15px; font-weight: 600; }
QLabel[look="large"] { font-size: 15px; }
QLabel[look="readout"] { font-size: 29px; font-weight: 600; }
QLabel[look="muted"] { color: $muted; }
QLabel[look="good"] { color: $good; font-weight: 600; }
QLabel[look="doubtful"] { color: $doubtful; font-weight: 600; }
QLabel[look="repeat"] { color: $repeat; font-weight: 600; }
QLabel[look="badge"] { background: #e69f00; color: #000; font-weight: 700; padding: 4px 8px;
    border-radius: 4px; }
*[look="info"] { background: $info_fill; border-radius: 5px; padding: 5px; }
*[look="warning"] { background: $warning_fill; border-radius: 5px; padding: 5px; }
*[look="error"] { background: $error_fill; border-radius: 5px; padding: 5px; }
QLabel[look="alarm"] { background: #c4160c; color: #fff; font-size: 19px; font-weight: 700; padding: 10px; }
QPushButton { background: $surface; border: 1px solid $border; border-radius: 5px; padding: 5px 11px; }
QPushButton:hover, QPushButton:focus { border-color: $accent; }
QPushButton:pressed, QPushButton:checked { background: $info_fill; border-color: $accent; }
QPushButton[look="primary"] { background: $accent; color: $on_accent; font-weight: 600;
    border-color: $accent; }
QPushButton[look="primary"]:focus { border-color: $text; }
QPushButton[look="stop"] { background: #c4160c; color: #fff; font-weight: 700; border-color: #c4160c; }
QPushButton[look="recording"] { background: $error_fill; color: $repeat; font-weight: 700;
    border-color: $repeat; }
QPushButton[look="link"] { background: none; border: none; color: $accent; padding: 2px 0; text-align: left; }
QPushButton[look="link"]:hover, QPushButton[look="link"]:focus { text-decoration: underline; }
QPushButton[look="place"] { background: none; border: none; border-bottom: 3px solid transparent;
    border-radius: 0; color: $muted; font-size: 16px; font-weight: 600; padding: 12px 8px; }
QPushButton[look="place"]:checked, QPushButton[look="place"]:focus { color: $text; }
QPushButton[look="place"]:checked { border-color: $accent; }
QPushButton[big="true"] { font-size: 16px; padding: 10px 12px; }
QPushButton:disabled { background: $window; color: $muted; border-color: $border; }
QLineEdit { background: $surface; border: 1px solid $border; border-radius: 4px; padding: 3px; }
QLineEdit:focus { border-color: $accent; }
QLineEdit:disabled { background: $window; }
QLineEdit[look="invalid"] { border-color: $repeat; background: $error_fill; }
QLineEdit[big="true"] { font-size: 19px; }
QProgressBar { background: $border; border: none; border-radius: 4px; max-height: 8px; }
QProgressBar::chunk { background: $accent; border-radius: 4px; }
QHeaderView::section { background: $window; color: $muted; border: none; border-bottom: 1px solid $border;
    padding: 3px 6px; }
QAbstractItemView { border: 1px solid $border; }
TableView::item { padding: 0 3px; }
QCheckBox::indicator:unchecked, QRadioButton::indicator:unchecked, QListView::indicator:unchecked {
    width: 12px; height: 12px; border: 1px solid $muted; border-radius: 2px; background: $surface; }
QRadioButton::indicator:unchecked { border-radius: 7px; }
QRadioButton::indicator:checked { width: 6px; height: 6px; border: 4px solid $accent; border-radius: 7px; }
QTabBar::tab { color: $muted; border-bottom: 2px solid transparent; padding: 5px 7px; }
QTabBar::tab:selected { color: $text; border-color: $accent; }
QTabBar::tab:hover, QTabBar::tab:focus { background: $info_fill; }
QScrollArea { border: none; }
QStatusBar::item { border: none; }
""")


class _Theme(QObject):
    """Connect `changed` to a method of any widget that paints with `colours`."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.colours = LIGHT
        self.choice = "system"
        self._applied = False

    def apply(self, choice: str) -> None:
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        hints = application.styleHints()
        dark = choice == "dark" or (choice == "system" and hints.colorScheme() == Qt.ColorScheme.Dark)
        self.choice, colours = choice, DARK if dark else LIGHT
        if self._applied and colours is self.colours:
            return
        if not self._applied:
            application.setStyle("Fusion")
            hints.colorSchemeChanged.connect(lambda _: self.apply(self.choice))
            font = application.font()
            font.setPixelSize(13)
            application.setFont(font)
        self._applied, self.colours = True, colours
        application.setPalette(_palette(colours))
        application.setStyleSheet(_SHEET.substitute(vars(colours)))
        self.changed.emit()


def _palette(colours: Colours) -> QPalette:
    palette = QPalette(QColor(colours.surface), QColor(colours.window))
    role = QPalette.ColorRole
    for colour, roles in (
        (colours.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (colours.surface, (role.Base, role.ToolTipBase)),
        (colours.window, (role.AlternateBase,)),
        (colours.muted, (role.PlaceholderText,)),
        (colours.accent, (role.Highlight, role.Link, role.Accent)),
        (colours.on_accent, (role.HighlightedText,)),
    ):
        for colour_role in roles:
            palette.setColor(colour_role, QColor(colour))
    for text_role in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, text_role, QColor(colours.muted))
    return palette


theme = _Theme()
