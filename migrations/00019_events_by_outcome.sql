-- +goose Up
-- With events_unsettled, this serves the inbox's filter for every outcome but the usual one.
CREATE INDEX events_passed_over ON events (business_id, outcome, id) WHERE outcome IN ('duplicate', 'ignored');
