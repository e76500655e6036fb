-- name: InsertMail :exec
INSERT INTO mails (id, business_id, purchase_id, grant_ids, status, created_at) VALUES ($1, $2, $3, $4, 'queued', $5);

-- name: GetMail :one
SELECT * FROM mails WHERE business_id = $1 AND id = $2;

-- name: RecordMailAttempt :exec
-- A failed attempt does not requeue an e-mail that was withdrawn during the attempt.
UPDATE mails SET status = $3, last_error = $4, sent_at = $5, attempts = attempts + 1
WHERE business_id = $1 AND id = $2 AND (status = 'queued' OR $3 = 'sent');

-- name: IsGrantKnownToCustomer :one
-- Reports whether an e-mail was sent for the grant's purchase, or the grant was delivered before.
SELECT (EXISTS (SELECT FROM history h WHERE h.business_id = $1 AND h.purchase_id = $2
    AND (h.step = 'mail.sent' OR (h.step = 'grant.delivered' AND h.grant_id = $3))))::boolean;

-- name: GetMailCoverage :one
-- Returns the fields of domain.MailCoverage for one purchase.
SELECT
    ARRAY(
        SELECT g.id FROM grants g
        WHERE g.business_id IS NOT DISTINCT FROM $1 AND g.purchase_id = $2 AND g.status <> 'Revoked' ORDER BY g.id
    )::text[] AS live,
    ARRAY(
        SELECT unnest(m.grant_ids) FROM mails m WHERE m.business_id IS NOT DISTINCT FROM $1 AND m.purchase_id = $2
    )::text[] AS queued,
    ARRAY(
        SELECT unnest(m.grant_ids) FROM mails m
        WHERE m.business_id IS NOT DISTINCT FROM $1 AND m.purchase_id = $2 AND m.status NOT IN ('sent', 'skipped')
    )::text[] AS unsent,
    ARRAY(
        SELECT h.grant_id FROM history h WHERE h.business_id = $1 AND h.purchase_id = $2 AND h.step = 'mail.sent'
    )::text[] AS sent;

-- name: ListLatestMails :many
-- Returns each purchase's latest e-mail that is still unsent after an attempt, or else its latest.
SELECT DISTINCT ON (purchase_id) * FROM mails
WHERE business_id IS NOT DISTINCT FROM @business_id AND purchase_id = ANY(@purchase_ids::text[])
ORDER BY purchase_id, (status IN ('queued', 'failed') AND last_error <> '') DESC, id DESC;

-- name: SupersedeMails :exec
UPDATE mails SET status = 'skipped'
WHERE business_id IS NOT DISTINCT FROM $1 AND purchase_id = $2 AND status NOT IN ('sent', 'skipped');

-- name: DismissFailedMails :execrows
UPDATE mails SET status = 'skipped' WHERE business_id = $1 AND status = 'failed';

-- name: CountFailedMails :one
SELECT count(*) FROM mails WHERE business_id = $1 AND status = 'failed';

-- name: RequeueFailedMails :many
-- The last error stays, so that an e-mail is shown as not sent until it is sent.
WITH batch AS MATERIALIZED (
    SELECT f.id FROM mails f WHERE f.business_id = @business_id AND f.status = 'failed' AND f.id > @after_id
    ORDER BY f.id LIMIT @batch_size FOR NO KEY UPDATE
)
UPDATE mails m SET status = 'queued'
WHERE m.business_id = @business_id AND m.id = ANY(ARRAY(SELECT id FROM batch)) RETURNING m.id;

-- name: HasUnsentMailBefore :one
SELECT EXISTS (
    SELECT FROM mails
    WHERE business_id = @business_id AND status IN ('queued', 'failed') AND last_error <> ''
        AND created_at <= @cutoff AND last_error <> @ignored_error
);

-- name: GetUnsentMailError :one
-- Returns why one of a purchase's e-mails is not sent, or ''.
SELECT coalesce(max(last_error), '')::text FROM mails
WHERE business_id = $1 AND purchase_id = $2 AND status IN ('queued', 'failed');

-- name: SetQueuedMailError :exec
UPDATE mails SET last_error = $3 WHERE business_id = $1 AND purchase_id = $2 AND status = 'queued';

-- name: MarkOutboxMailsUnsent :execrows
-- Across businesses, at the start. It corrects the live e-mails among ids that were recorded as
-- sent when they were written to the outbox. One that a mail server took later has a further
-- attempt. One that a later e-mail replaces needs no sending.
WITH marked AS (
    UPDATE mails m SET last_error = @last_error, sent_at = NULL, status = CASE WHEN EXISTS (
        SELECT FROM mails later
        WHERE later.business_id = m.business_id AND later.purchase_id = m.purchase_id
            AND later.id > m.id AND later.grant_ids @> m.grant_ids AND later.status <> 'skipped'
    ) THEN 'skipped' ELSE 'failed' END
    WHERE m.business_id = ANY(ARRAY(SELECT b.id FROM businesses b WHERE b.mode = 'live'))
        AND m.id = ANY(@ids::text[]) AND m.status = 'sent' AND m.attempts = 1
    RETURNING m.business_id, m.purchase_id, m.grant_ids, m.last_error
)
INSERT INTO history (business_id, customer_id, purchase_id, access_id, grant_id, event_id, step, reason, detail,
    actor_kind, actor_name, snapshot, at)
SELECT marked.business_id,
    (SELECT p.customer_id FROM purchases p WHERE p.business_id = marked.business_id AND p.id = marked.purchase_id),
    marked.purchase_id, '', unnest(marked.grant_ids), '', 'mail.not_sent', '', '', '', '',
    json_build_object('error_message', marked.last_error), @now::timestamptz
FROM marked;
