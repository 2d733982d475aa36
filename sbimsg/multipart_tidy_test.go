package sbimsg

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"
)

// FuzzTidyAgreesWithAny holds the quick reader of parts against mime/multipart.
func FuzzTidyAgreesWithAny(f *testing.F) {
	_, body := joinParts([]byte("{}"), []byte("x"), nil)
	_, ok := splitTidy(usualBoundary, body)
	require.True(f, ok)
	f.Add("b", bytes.ReplaceAll(body, []byte(usualBoundary), []byte("b")))
	for _, body := range []string{
		"--b--", "--b\r\n\r\nx\r\n--b--", "--b\r\n\r\n--b--\r\n--b--", "--b\r\n\r\n\r\n--b--", "--b\r\n\r\nx\r\n--bb\r\n--b--",
		"--b\r\ncontent-id: <a> \r\nContent-Id:c\r\n\r\nx\r\n--b--", "--b\r\nContent-Id: a\r\n c\r\n\r\nx\r\n--b--\r\n",
	} {
		f.Add("b", []byte(body))
	}
	f.Fuzz(func(t *testing.T, boundary string, body []byte) {
		if boundary == "" || len(boundary) > maxBoundary {
			return
		}
		if got, ok := splitTidy(boundary, body); ok {
			want, err := splitAny(boundary, body)
			require.NoError(t, err)
			require.Equal(t, want, append([]part(nil), got...))
		}
	})
}
