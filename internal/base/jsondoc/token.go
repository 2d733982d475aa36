package jsondoc

import "strings"

// byteAt returns 0 past the end, which no rule of JSON takes.
func byteAt(s string, i int) byte {
	if uint(i) < uint(len(s)) {
		return s[i]
	}
	return 0
}

func skipSpace(s string, i int) int {
	for i < len(s) && s[i] <= ' ' && (s[i] == ' ' || s[i] == '\n' || s[i] == '\r' || s[i] == '\t') {
		i++
	}
	return i
}

// plain holds the bytes that stand for themselves in a string, also as encoding/json writes it.
var plain = func() (table [256]bool) {
	for c := byte(' '); c < 0x80; c++ {
		table[c] = strings.IndexByte(`"\<>&`, c) < 0
	}
	return table
}()

func skipPlain(s string, i int) int {
	for uint(i) < uint(len(s)) && plain[s[i]] {
		i++
	}
	return i
}

// scanString also says whether the string has a byte that is not plain.
func scanString(s string, i int) (end int, odd, ok bool) {
	for i++; ; odd = true {
		i = skipPlain(s, i)
		switch c := byteAt(s, i); {
		case c == '"':
			return i + 1, odd, true
		case c < ' ':
			return i, odd, false
		case c != '\\':
			i++
		case strings.IndexByte(`"\/bfnrt`, byteAt(s, i+1)) >= 0:
			i += 2
		case byteAt(s, i+1) == 'u' && i+6 <= len(s) && strings.Trim(s[i+2:i+6], "0123456789abcdefABCDEF") == "":
			i += 6
		default:
			return i, odd, false
		}
	}
}

func scanWord(s string, i int, word string) (end int, ok bool) {
	if strings.HasPrefix(s[i:], word) {
		return i + len(word), true
	}
	return i, false
}

// scanNumber follows RFC 8259 6.
func scanNumber(s string, i int) (end int, ok bool) {
	if byteAt(s, i) == '-' {
		i++
	}
	if byteAt(s, i) == '0' {
		i, ok = i+1, true
	} else {
		i, ok = scanDigits(s, i)
	}
	if ok && byteAt(s, i) == '.' {
		i, ok = scanDigits(s, i+1)
	}
	if c := byteAt(s, i); ok && (c == 'e' || c == 'E') {
		if i++; byteAt(s, i) == '+' || byteAt(s, i) == '-' {
			i++
		}
		i, ok = scanDigits(s, i)
	}
	return i, ok
}

func scanDigits(s string, i int) (end int, ok bool) {
	for end = i; byteAt(s, end)-'0' <= 9; {
		end++
	}
	return end, end > i
}
