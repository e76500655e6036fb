-- name: ListOpenMergeOffers :many
SELECT customer_id, other_id, cause FROM merge_offers
WHERE business_id = @business_id AND NOT dismissed AND @customer_id::text IN ('', customer_id, other_id)
ORDER BY customer_id, other_id LIMIT @max_rows;

-- name: DismissMergeOffer :exec
UPDATE merge_offers SET dismissed = true
WHERE business_id = @business_id
    AND ((customer_id = @first_id AND other_id = @second_id) OR (customer_id = @second_id AND other_id = @first_id));
