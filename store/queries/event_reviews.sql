-- name: ListEventReviewsInState :many
-- Housekeeping, across businesses. The oldest events of a business come first.
SELECT business_id, event_id FROM event_reviews WHERE state = $1 ORDER BY business_id, event_id LIMIT 100;

-- name: SetEventReview :exec
UPDATE event_reviews SET state = $3, purchase_id = $4, gives = $5, revokes = $6, waits = $7
WHERE business_id = $1 AND event_id = $2;

-- name: DeleteEventReview :execrows
DELETE FROM event_reviews WHERE business_id = $1 AND event_id = $2;

-- name: AcceptEventReviews :execrows
UPDATE event_reviews SET state = 'accepted' WHERE business_id = $1 AND state = 'listed';

-- name: DeleteListedEventReviews :exec
DELETE FROM event_reviews WHERE business_id = $1 AND state = 'listed';

-- name: CountEventReviews :one
SELECT
    EXISTS (SELECT FROM event_reviews r
        WHERE r.business_id = $1 AND r.state IN ('unchecked', 'suspected')) AS checking,
    EXISTS (SELECT FROM event_reviews r WHERE r.business_id = $1 AND r.state = 'accepted') AS applying,
    count(*) AS listed, coalesce(sum(l.gives), 0)::bigint AS gives, coalesce(sum(l.revokes), 0)::bigint AS revokes
FROM event_reviews l WHERE l.business_id = $1 AND l.state = 'listed'
  -- An erasure removes the payload, and with it the event's effect.
  AND (SELECT e.pruned_at IS NULL FROM events e WHERE e.business_id = $1 AND e.id = l.event_id);

-- name: ListEventReviews :many
-- Lists the events that wait for the merchant's decision, newest first.
SELECT e.id AS event_id, e.provider, e.type, e.outcome, e.received_at, r.gives, r.revokes, r.waits,
    coalesce(c.id, '')::text AS customer_id, coalesce(c.email, '')::text AS email
FROM event_reviews r
JOIN events e ON e.business_id = r.business_id AND e.id = r.event_id
LEFT JOIN purchases p ON p.business_id = r.business_id AND p.id = r.purchase_id
LEFT JOIN customers c ON c.business_id = r.business_id AND c.id = p.customer_id
WHERE r.business_id = @business_id AND r.state = 'listed' AND e.pruned_at IS NULL
  AND (@before::text = '' OR r.event_id < @before)
ORDER BY r.event_id DESC LIMIT @max_rows;

-- name: LastEventHistoryID :one
SELECT coalesce(max(id), 0)::bigint FROM history
WHERE business_id IS NOT DISTINCT FROM $1 AND event_id = $2 AND event_id <> '';

-- name: ListEventStepsAfter :many
SELECT step, purchase_id, grant_id FROM history
WHERE business_id IS NOT DISTINCT FROM $1 AND event_id = $2 AND event_id <> '' AND id > $3;
