-- +goose Up
ALTER TABLE events ADD COLUMN given_email text NOT NULL DEFAULT '';
