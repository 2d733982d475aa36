package scenario

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"
	"unicode"
	"unicode/utf16"
)

// decode returns the text of a file in UTF-8 or UTF-16, with "\n" between its lines. Commands are ASCII,
// so a legacy code page spoils comments only.
func decode(data []byte) (string, error) {
	text := string(data)
	if order := utf16Order(data); order != nil {
		if len(data)%2 != 0 {
			return "", errors.New("the file is cut short or is not text; save it as UTF-8")
		}
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = order.Uint16(data[2*i:])
		}
		text = string(utf16.Decode(units))
	}
	if strings.Contains(text, "\x00") {
		return "", errors.New("the file is not text in UTF-8 or UTF-16; save it as UTF-8")
	}
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text), nil
}

// utf16Order returns nil for a file that is not in UTF-16. Without a byte-order mark, the zero half of
// the first ASCII character tells.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case len(data) < 2:
		return nil
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), data[1] == 0:
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), data[0] == 0:
		return binary.BigEndian
	}
	return nil
}

// tighten lets blanks stand around the signs that join the parts of a word.
var tighten = strings.NewReplacer(" = ", "=", " =", "=", "= ", "=", " , ", ",", " ,", ",", ", ", ",")

// split returns the words and the comment of a line, without anything that cannot be printed.
func split(line string) (words []string, comment string) {
	line = strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsPrint(r):
			return -1
		}
		return r
	}, line)
	command, comment, _ := strings.Cut(line, "#")
	command = tighten.Replace(strings.Join(strings.Fields(command), " "))
	return strings.Fields(command), strings.Trim(comment, "# ")
}
