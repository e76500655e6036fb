package config

import (
	"errors"
	"time"
)

func (c *Config) setPaddleTolerance(value string) (err error) {
	if c.PaddleTolerance, err = time.ParseDuration(value); err != nil || c.PaddleTolerance < time.Second {
		return errors.New("give a duration of a second or more, such as 30s or 5m")
	}
	return nil
}
