package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
)

const (
	valuePrefix  = "smf:value:"
	leasePrefix  = "smf:lease:"
	deadlinesKey = "smf:deadlines" // a sorted set of keys, by milliseconds since 1970
)

// swapScript is the compare-and-set. Redis runs it as one step, so no value is without its deadline.
var swapScript = redis.NewScript(`
local key, old, value, deadline = unpack(ARGV)
if (redis.call('GET', KEYS[1]) or '') ~= old then return 0 end
if value == '' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], value) end
if deadline == '0' then redis.call('ZREM', KEYS[2], key) else redis.call('ZADD', KEYS[2], deadline, key) end
return 1`)

// redisStore is a driver.Store, and holds all state that outlives a request. Instances that share one are one SMF.
type redisStore struct {
	*redis.Client
	serves func(key string) bool // the deadlines of other sessions are left to the instances that have them
}

// openStore returns nil if there is no address.
func openStore(ctx context.Context, address string) (*redisStore, error) {
	if address == "" {
		return nil, nil
	}
	// No retries: a swap whose answer was lost would look like a conflict, and its event be applied twice.
	client := redis.NewClient(&redis.Options{Addr: address, MaxRetries: -1})
	if err := client.Ping(ctx).Err(); err != nil {
		return nil, errors.Join(fmt.Errorf("no Redis at %s: %w", address, err), client.Close())
	}
	return &redisStore{Client: client}, nil
}

func (r *redisStore) Load(ctx context.Context, key string) ([]byte, error) {
	value, err := r.Get(ctx, valuePrefix+key).Bytes()
	if errors.Is(err, redis.Nil) {
		return nil, nil
	}
	return value, err
}

func (r *redisStore) Swap(ctx context.Context, key string, old, value []byte, deadline time.Time) (bool, error) {
	var ms int64
	if !deadline.IsZero() {
		ms = deadline.UnixMilli()
	}
	return swapScript.Run(ctx, r.Client, []string{valuePrefix + key, deadlinesKey}, key, old, value, ms).Bool()
}

func (r *redisStore) Due(ctx context.Context, now time.Time) ([]string, error) {
	keys, err := r.ZRangeArgs(ctx, redis.ZRangeArgs{
		Key: deadlinesKey, ByScore: true, Start: "-inf", Stop: strconv.FormatInt(now.UnixMilli(), 10),
	}).Result()
	return slices.DeleteFunc(keys, func(key string) bool { return !r.serves(key) }), err
}

func (r *redisStore) Keys(ctx context.Context) (keys []string, _ error) {
	found := r.Scan(ctx, 0, valuePrefix+"*", 1000).Iterator()
	for found.Next(ctx) {
		keys = append(keys, strings.TrimPrefix(found.Val(), valuePrefix))
	}
	return keys, found.Err()
}

// Lease says that an instance is alive for so long, and Leased whether it still is.
func (r *redisStore) Lease(ctx context.Context, instance string, d time.Duration) error {
	if d == 0 {
		return r.Del(ctx, leasePrefix+instance).Err()
	}
	return r.Set(ctx, leasePrefix+instance, "", d).Err()
}

func (r *redisStore) Leased(ctx context.Context, instance string) (bool, error) {
	n, err := r.Exists(ctx, leasePrefix+instance).Result()
	return n > 0, err
}
