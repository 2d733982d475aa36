package session

import (
	"fmt"
	"slices"

	"github.com/pdusm/pdusm/internal/base/check"
)

// find returns the first item that matches.
func find[T any](items []T, matches func(T) bool) (found T, ok bool) {
	if i := slices.IndexFunc(items, matches); i >= 0 {
		return items[i], true
	}
	return found, false
}

// optional validates a value unless it is absent.
func optional[T comparable](v T, validate func(T) error) error {
	var absent T
	if v == absent {
		return nil
	}
	return validate(v)
}

// each validates the items of a list, and says which one failed.
func each[T any](field string, items []T, validate func(T) error) error {
	for i, item := range items {
		if err := validate(item); err != nil {
			return fmt.Errorf("%s[%d]: %w", field, i, err)
		}
	}
	return nil
}

type namedKey interface {
	comparable
	fmt.Stringer
}

// eachKey validates the entries of a map. Of several faults it always reports the same one.
func eachKey[K namedKey, V any](field string, entries map[K]V, validate func(K, V) error) error {
	var first error
	var firstKey string
	for key, value := range entries {
		if err := validate(key, value); err != nil && (first == nil || key.String() < firstKey) {
			first, firstKey = err, key.String()
		}
	}
	if first != nil {
		return check.In(field+"."+firstKey, first)
	}
	return nil
}

// distinct refuses a list in which two items have the same key.
func distinct[T any, K comparable](field string, items []T, key func(T) K) error {
	seen := make(map[K]bool)
	for _, item := range items {
		k := key(item)
		if seen[k] {
			return check.Invalid("entry of "+field, k, "each only once")
		}
		seen[k] = true
	}
	return nil
}
