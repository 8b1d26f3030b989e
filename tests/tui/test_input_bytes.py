import pytest

from ctm_tui.tui.input_bytes import InputDecoder

CLICK = b"\x1b[M" + bytes([32, 32 + 128, 32 + 5]) + b"\x1b[M" + bytes([35, 32 + 128, 32 + 5])


@pytest.mark.parametrize("cut", range(len(CLICK)))
def test_an_old_mouse_report_is_a_click_and_never_a_key(cut):
    decoder = InputDecoder()
    decoded = decoder.decode(CLICK[:cut]) + decoder.decode(CLICK[cut:] + "Mπ".encode())
    assert decoded == "\x1b[<0;128;5M\x1b[<0;128;5mMπ"
