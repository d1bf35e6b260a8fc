using System.Text.Json;
using System.Text.Json.Serialization;

namespace Pilm.Experiments.Trials;

/// <summary>A series under the name of its kind. Exactly one is given, so the text never names a type.</summary>
internal sealed record StoredSeries(
    CadastreSeries? Cadastre = null,
    SensorSeries? Sensors = null,
    TargetSeries? Targets = null
);

internal sealed record StoredBatch(int Version, AgentTransport Transport, StoredSeries?[] Series);

/// <summary>A <see cref="TrialBatch"/> as JSON. What is read comes from an upload, and is checked in full.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    UseStringEnumConverter = true
)]
[JsonSerializable(typeof(StoredBatch))]
internal sealed partial class TrialFormat : JsonSerializerContext
{
    /// <summary>Of all outcomes together, which every checkpoint holds: 32 MB.</summary>
    public const long MaxOutcomeLength = 1 << 22;

    /// <summary>Keeps a batch of the largest layouts within <see cref="MaxBytes"/>.</summary>
    public const int MaxSeries = 64;

    private const int MaxBytes = 16 << 20;

    // Version 1 has no editions.
    private const int Version = 2;

    public static void Write(TrialSeries[] series, AgentTransport transport, Stream stream)
    {
        StoredSeries[] stored = Array.ConvertAll(series, one => new StoredSeries(
            one as CadastreSeries,
            one as SensorSeries,
            one as TargetSeries
        ));
        JsonSerializer.Serialize(stream, new StoredBatch(Version, transport, stored), Default.StoredBatch);
    }

    /// <exception cref="InvalidDataException">They are no trials that this release can run.</exception>
    public static (TrialSeries[] Series, AgentTransport Transport) Read(Stream stream)
    {
        if (stream.Length > MaxBytes)
            throw new InvalidDataException($"The trials take more than a node's limit of {MaxBytes >> 20} MB.");
        StoredBatch batch = Parse(stream);
        if (batch.Series.Length is 0 or > MaxSeries || !Enum.IsDefined(batch.Transport))
            throw new InvalidDataException($"The trials must be 1 to {MaxSeries} series, by calls or by actors.");

        TrialSeries[] series = Array.ConvertAll(batch.Series, OnlyOne);
        Array.ForEach(series, one => one.Check());
        if (series.Sum(one => one.Count * one.OutcomeLength()) > MaxOutcomeLength)
            throw new InvalidDataException($"The trials' outcomes would be over {MaxOutcomeLength:N0} numbers.");
        return (series, batch.Transport);
    }

    private static StoredBatch Parse(Stream stream)
    {
        try
        {
            using var document = JsonDocument.Parse(stream);
            int version = document.RootElement.GetProperty("version").GetInt32();
            if (version is < 1 or > Version)
            {
                throw new InvalidDataException(
                    $"The trials have format version {version}; this release reads up to version {Version}."
                );
            }
            return document.Deserialize(Default.StoredBatch)!;
        }
        catch (Exception error)
            when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new InvalidDataException($"The trials cannot be read. {error.Message}", error);
        }
    }

    private static TrialSeries OnlyOne(StoredSeries? stored)
    {
        TrialSeries?[] kinds = [stored?.Cadastre, stored?.Sensors, stored?.Targets];
        return kinds.OfType<TrialSeries>().ToArray() is [var only]
            ? only
            : throw new InvalidDataException("Each series of trials must be of exactly one kind.");
    }
}
