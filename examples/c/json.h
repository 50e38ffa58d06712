/* Just enough JSON for the lines that ackbook sends, which are always well formed.
 * A real adapter should use a JSON library. */
#ifndef JSON_H
#define JSON_H

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef struct Json {
    const char *key;    /* within an object; else NULL */
    const char *text;   /* a string as written, without its quotes; else NULL */
    long long number;   /* a whole number, or 1 for true */
    struct Json *first; /* the first member or item */
    struct Json *next;
} Json;

/* Ends the string in place. Its escapes stay as they are. */
static char *json_string(char **at) {
    char *start = ++*at;
    while (**at && **at != '"')
        *at += **at == '\\' && (*at)[1] ? 2 : 1;
    if (**at)
        *(*at)++ = '\0';
    return start;
}

/* The next character that is neither white space nor a separator. */
static char json_peek(char **at) {
    *at += strspn(*at, " \t\r\n,:");
    return **at;
}

/* Parses the value at *at. It points into the text, which it changes. */
static Json *json_parse(char **at) {
    Json *value = calloc(1, sizeof *value);
    if (!value)
        abort();
    char opening = json_peek(at);
    if (opening == '"') {
        value->text = json_string(at);
    } else if (opening == '{' || opening == '[') {
        ++*at;
        for (Json **last = &value->first; !strchr("}]", json_peek(at)); last = &(*last)->next) {
            const char *key = opening == '{' ? json_string(at) : NULL;
            *last = json_parse(at);
            (*last)->key = key;
        }
        *at += **at != '\0';
    } else {
        value->number = opening == 't' ? 1 : strtoll(*at, NULL, 10);
        *at += strcspn(*at, ",}]");
    }
    return value;
}

static void json_free(Json *value) {
    while (value) {
        Json *next = value->next;
        json_free(value->first);
        free(value);
        value = next;
    }
}

/* The member with this key, or NULL. The object may be NULL too. */
static const Json *json_get(const Json *object, const char *key) {
    const Json *member = object ? object->first : NULL;
    while (member && !(member->key && strcmp(member->key, key) == 0))
        member = member->next;
    return member;
}

/* The first item of the list with this key, or NULL. */
static const Json *json_items(const Json *object, const char *key) {
    const Json *list = json_get(object, key);
    return list ? list->first : NULL;
}

static long long json_number(const Json *object, const char *key, long long absent) {
    const Json *member = json_get(object, key);
    return member ? member->number : absent;
}

static bool json_is(const Json *object, const char *key, const char *text) {
    const Json *member = json_get(object, key);
    return member && member->text && strcmp(member->text, text) == 0;
}

#endif
