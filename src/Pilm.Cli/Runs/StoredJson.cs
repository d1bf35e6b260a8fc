using System.Text.Json.Serialization;
using Pilm.Experiments.Pages;

namespace Pilm.Cli.Runs;

/// <summary>The JSON that the tool keeps in an output folder, to read it back later.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    UseStringEnumConverter = true,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals
)]
[JsonSerializable(typeof(Row[]))]
[JsonSerializable(typeof(SolveRequest))]
internal sealed partial class StoredJson : JsonSerializerContext;
