\echo Use "ALTER EXTENSION pg_penny UPDATE" to load this file. \quit
