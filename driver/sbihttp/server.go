package sbihttp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/pdusm/pdusm/driver"
	"github.com/pdusm/pdusm/sbimsg"
)

// Operation returns the answer to the message of a request, or the error for which it is refused.
type Operation func(*http.Request, sbimsg.Message) (sbimsg.Message, error)

// Server serves operations, and any other handler of its ServeMux. The zero value is ready for use.
type Server struct {
	http.ServeMux
	// NotFound is the cause in the 404 for [driver.ErrNotFound], such as "CONTEXT_NOT_FOUND".
	NotFound string
	// Logger gets each refusal as a warning. The default is [slog.Default].
	Logger *slog.Logger
}

// Route serves an operation at a pattern of [http.ServeMux], and its errors by [sbimsg.BuildError].
func (s *Server) Route(pattern string, op Operation) {
	s.HandleFunc(pattern, func(w http.ResponseWriter, req *http.Request) { Write(w, s.Answer(req, op, sbimsg.BuildError)) })
}

// Answer gives a request to an operation, and has refuse make the error body of its error. A key that the driver
// lacks gives 404, and a driver that is overloaded or closed 503 (TS 29.500 6.4.2).
func (s *Server) Answer(req *http.Request, op Operation, refuse func(error) sbimsg.Message) sbimsg.Message {
	m, err := Read(req.Header, req.Body)
	if err == nil {
		m, err = op(req, m)
	}
	if err == nil {
		return m
	}
	s.logger().Warn("request refused", "path", req.URL.Path, "error", err)
	// The builders of sbimsg know these errors too. But NotFound sets the cause, and a host's own refuse learns the
	// status only from a ProblemDetails.
	switch {
	case errors.Is(err, driver.ErrNotFound):
		err = &sbimsg.ProblemDetails{Status: http.StatusNotFound, Cause: s.NotFound}
	case errors.Is(err, driver.ErrOverloaded), errors.Is(err, driver.ErrClosed):
		err = &sbimsg.ProblemDetails{Status: http.StatusServiceUnavailable, Cause: "NF_CONGESTION", RetryAfter: time.Second}
	}
	return refuse(err)
}

// Serve serves HTTP/2, and HTTP/1 for curl and the like, until ctx ends or the listener fails. The requests under
// way then have grace to finish, after which they are cut off. The error is the listener's.
func (s *Server) Serve(ctx context.Context, listener net.Listener, grace time.Duration) error {
	server := &http.Server{
		Handler: s, Protocols: new(http.Protocols), ReadTimeout: 10 * time.Second, IdleTimeout: 5 * time.Minute,
		ErrorLog: slog.NewLogLogger(s.logger().Handler(), slog.LevelWarn),
	}
	server.Protocols.SetHTTP1(true)
	server.Protocols.SetUnencryptedHTTP2(true)
	ctx, stop := context.WithCancel(ctx)
	served := make(chan error)
	go func() {
		err := server.Serve(listener)
		stop()
		served <- err
	}()
	<-ctx.Done()

	closing, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	if server.Shutdown(closing) != nil {
		_ = server.Close() // its error is about the listener, which is closed already
	}
	if err := <-served; !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("serving HTTP: %w", err)
	}
	return nil
}

func (s *Server) logger() *slog.Logger { return cmp.Or(s.Logger, slog.Default()) }
