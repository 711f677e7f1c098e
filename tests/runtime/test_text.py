import subprocess
import sys
from types import SimpleNamespace

from exactk.runtime import text

WORDS = ["--before", "A>B", "a b", "it's", 'say "x" & y', "C:\\my folder\\", "*", "#2", "", "a,b", "東京"]


def test_the_shell_gives_a_program_the_words_of_a_suggested_command():
    command = text.command_line([sys.executable, "-c", "import sys; print(ascii(sys.argv[1:]))", *WORDS])
    assert subprocess.check_output(command, shell=True, text=True).strip() == ascii(WORDS)


def test_a_command_for_windows_has_only_double_quotes(monkeypatch):
    monkeypatch.setattr(text, "sys", SimpleNamespace(platform="win32"))
    assert text.command_line(["--top", "a b", "A>B", "d\\e.csv"]) == '--top "a b" "A>B" d\\e.csv'
