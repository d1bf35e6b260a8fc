using System.Text.Json;
using System.Text.Json.Serialization;
using Pilm.Jobs;

namespace Pilm.Cluster.Wire;

/// <summary>A run's settings as JSON. One that this release does not know is an error, never passed over.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    UseStringEnumConverter = true
)]
[JsonSerializable(typeof(RunSettings))]
internal sealed partial class SettingsFormat : JsonSerializerContext
{
    public static string Write(RunSettings settings) => PlainJson.Of(settings).ToJsonString();

    public static RunSettings Read(string json)
    {
        try
        {
            RunSettings settings = JsonSerializer.Deserialize(json, Default.RunSettings)
                ?? throw new JsonException("They are null.");
            if (SettingsCheck.InvalidOptions(settings) is [string fault, ..])
                throw new JsonException(fault);
            return settings;
        }
        catch (JsonException error)
        {
            throw new InvalidDataException(
                $"The run's settings cannot be read by this release. {error.Message}",
                error
            );
        }
    }
}
