package main

import (
	"bytes"
	"context"
	"sync"
	"time"
)

// store holds all state that outlives a request. Instances that share one are one SMF.
type store interface {
	// Load returns the value of a key, or nil.
	Load(ctx context.Context, key string) ([]byte, error)
	// Swap sets a key's value and its deadline at once, if the value is still old. The zero time is none.
	Swap(ctx context.Context, key string, old, value []byte, deadline time.Time) (bool, error)
	// Due returns the keys whose deadline has come.
	Due(ctx context.Context, now time.Time) ([]string, error)
	// Lease says that an instance is alive for so long, and Leased whether it still is.
	Lease(ctx context.Context, instance string, d time.Duration) error
	Leased(ctx context.Context, instance string) (bool, error)
	Close() error
}

func openStore(ctx context.Context, redisAddress string) (store, error) {
	if redisAddress != "" {
		return openRedis(ctx, redisAddress)
	}
	return &memoryStore{values: map[string][]byte{}, deadlines: map[string]time.Time{}, leases: map[string]time.Time{}}, nil
}

type memoryStore struct {
	mu        sync.Mutex
	values    map[string][]byte
	deadlines map[string]time.Time
	leases    map[string]time.Time
}

func (m *memoryStore) Load(_ context.Context, key string) ([]byte, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.values[key], nil
}

func (m *memoryStore) Swap(_ context.Context, key string, old, value []byte, deadline time.Time) (bool, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !bytes.Equal(m.values[key], old) {
		return false, nil
	}
	m.values[key], m.deadlines[key] = value, deadline
	if deadline.IsZero() {
		delete(m.deadlines, key)
	}
	return true, nil
}

func (m *memoryStore) Due(_ context.Context, now time.Time) (keys []string, _ error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for key, deadline := range m.deadlines {
		if !deadline.After(now) {
			keys = append(keys, key)
		}
	}
	return keys, nil
}

func (m *memoryStore) Lease(_ context.Context, instance string, d time.Duration) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.leases[instance] = time.Now().Add(d)
	return nil
}

func (m *memoryStore) Leased(_ context.Context, instance string) (bool, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return time.Now().Before(m.leases[instance]), nil
}

func (*memoryStore) Close() error { return nil }
