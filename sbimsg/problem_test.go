package sbimsg_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/sbimsg"
	"github.com/pdusm/pdusm/session"
)

// TS 29.502 6.1.7.3; TS 29.500 5.2.7.2 and 6.4.2.
func TestErrorsOfTheDriver(t *testing.T) {
	for cause, want := range map[error]struct {
		status            session.Status
		cause, retryAfter string
	}{
		driver.ErrNotFound:   {404, "CONTEXT_NOT_FOUND", ""},
		driver.ErrOverloaded: {503, "NF_CONGESTION", "1"},
		driver.ErrClosed:     {503, "NF_CONGESTION", "1"},
		driver.ErrStore:      {500, "SYSTEM_FAILURE", ""},
	} {
		err, body := fmt.Errorf("a secret of the host: %w", cause), fmt.Sprintf(`{"status":%d,"cause":%q}`, want.status, want.cause)
		for json, m := range map[string]sbimsg.Message{body: sbimsg.BuildError(err), `{"error":` + body + `}`: sbimsg.BuildUpdateError(err)} {
			assert.Equal(t, want.status, m.Status, cause)
			assert.Equal(t, want.retryAfter, m.RetryAfter, cause)
			assertBody(t, m, json, nil, nil)
		}
	}
}
