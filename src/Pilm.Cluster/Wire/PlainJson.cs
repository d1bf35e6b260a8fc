using System.Globalization;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Pilm.Cluster.Wire;

/// <summary>
/// Writes a record of options as the serializer does, in snake case and without defaults. The serializer itself
/// compiles code for each enum first, which takes a third of a small job's time.
/// </summary>
internal static class PlainJson
{
    public static void Write(object record, Stream stream)
    {
        using var writer = new Utf8JsonWriter(stream);
        Of(record).WriteTo(writer);
    }

    public static JsonNode Of(object value) =>
        value switch
        {
            string or Enum => value.ToString()!,
            bool flag => flag,
            int number => number,
            double number => double.IsFinite(number) ? number : number.ToString(CultureInfo.InvariantCulture),
            Array items => new JsonArray([.. items.Cast<object>().Select(Of)]),
            Dictionary<string, string> texts => new JsonObject(texts.ToDictionary(t => t.Key, t => Of(t.Value))!),
            _ => MembersOf(value),
        };

    private static JsonObject MembersOf(object record)
    {
        JsonObject members = [];
        foreach (PropertyInfo property in record.GetType().GetProperties(BindingFlags.Public | BindingFlags.Instance))
        {
            object? unset = property.PropertyType.IsValueType ? Activator.CreateInstance(property.PropertyType) : null;
            if (property.GetValue(record) is { } value && !value.Equals(unset))
                members[JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name)] = Of(value);
        }
        return members;
    }
}
