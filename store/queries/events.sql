-- name: ReceiveEvent :one
-- For a repeat, it increases the count and returns the id of the first copy.
INSERT INTO events (id, business_id, source_id, provider, external_id, type, payload, sent_at, outcome, cause,
    received_at, test)
VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)
ON CONFLICT (business_id, source_id, external_id) DO UPDATE SET repeats = events.repeats + 1
RETURNING id;

-- name: LockEvent :one
SELECT * FROM events WHERE business_id = $1 AND id = $2 FOR NO KEY UPDATE;

-- name: SetEventOutcome :exec
UPDATE events SET outcome = $3, cause = $4, waiting_on = $5, lacks = $6 WHERE business_id = $1 AND id = $2;

-- name: ApproveEvent :one
UPDATE events SET approved = true WHERE business_id = $1 AND id = $2 AND outcome = 'waiting' RETURNING source_id;

-- name: ListEventsToWake :many
-- Lists the events that wait for one of the keys. With also_new, it also lists those not
-- processed yet.
SELECT id FROM (
    SELECT e.id, e.outcome, e.waiting_on FROM events e
    WHERE e.business_id IS NOT DISTINCT FROM @business_id AND e.outcome IN ('received', 'waiting') OFFSET 0
) unsettled
WHERE ((@also_new::boolean AND outcome = 'received') OR waiting_on && @keys::text[]) AND id > @after_id::text
ORDER BY id LIMIT 1000;

-- name: CountWaitingEvents :one
SELECT count(*) FROM events WHERE business_id = $1 AND outcome = 'waiting';

-- name: GetEvent :one
SELECT * FROM events WHERE business_id = $1 AND id = $2;

-- name: ListKnownEventIDs :many
SELECT external_id FROM events
WHERE business_id IS NOT DISTINCT FROM @business_id AND source_id = @source_id
    AND external_id = ANY(@external_ids::text[]);

-- name: EventHasHistory :one
SELECT EXISTS (SELECT FROM history WHERE business_id IS NOT DISTINCT FROM $1 AND event_id = $2 AND event_id <> '');

-- name: ListEventHistory :many
SELECT sqlc.embed(history), coalesce(entitlements.name, products.name, '')::text AS subject,
    coalesce(customers.email, '')::text AS email
FROM history
LEFT JOIN grants ON grants.business_id = history.business_id AND grants.id = history.grant_id
LEFT JOIN entitlements ON entitlements.business_id = history.business_id AND entitlements.id = grants.entitlement_id
LEFT JOIN access ON access.business_id = history.business_id AND access.id = history.access_id
LEFT JOIN products ON products.business_id = history.business_id AND products.id = access.product_id
LEFT JOIN customers ON customers.business_id = history.business_id AND customers.id = history.customer_id
WHERE history.business_id = $1 AND history.event_id = $2 AND history.event_id <> ''
ORDER BY history.id LIMIT 200;

-- name: PruneEventPayloads :execrows
-- Housekeeping, across businesses. The row stays, so a repeat is still recognised.
UPDATE events SET payload = '', pruned_at = @now::timestamptz WHERE (business_id, id) IN (
    SELECT e.business_id, e.id FROM events e
    WHERE e.pruned_at IS NULL AND e.received_at < @before AND e.outcome NOT IN ('received', 'waiting')
      AND NOT EXISTS (SELECT FROM event_reviews r WHERE r.business_id = e.business_id AND r.event_id = e.id)
    LIMIT 1000 FOR NO KEY UPDATE SKIP LOCKED
);

-- name: GiveEventEmail :exec
UPDATE events SET given_email = $3 WHERE business_id = $1 AND id = $2;
