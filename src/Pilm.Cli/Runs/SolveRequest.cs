using System.Text.Json;
using System.Text.Json.Serialization;
using Pilm.Cli.Results;
using Pilm.Methods;

namespace Pilm.Cli.Runs;

/// <summary>All that <c>solve</c> was asked. It lies in the output folder until the input is safe in the store.</summary>
internal sealed record SolveRequest(
    InputSource Input,
    RunSettings Settings,
    OutputChoice Outputs,
    int Version = SolveRequest.NewestVersion
)
{
    public const int NewestVersion = 1;

    public static SolveRequest Read(string path)
    {
        try
        {
            return
                JsonSerializer.Deserialize(File.ReadAllText(path), StoredJson.Default.SolveRequest)
                    is {
                        Version: NewestVersion,
                        Input.Path: not null,
                        Settings: not null,
                        Outputs.Files: not null
                    } request
                ? request
                : throw new JsonException();
        }
        catch (JsonException)
        {
            throw new InputException(
                $"{path} is damaged, or from a later release. Start again with pilm solve --overwrite."
            );
        }
    }

    public void Write(Stream stream) =>
        JsonSerializer.Serialize(
            stream,
            this with
            {
                Input = Input with { Path = Path.GetFullPath(Input.Path) },
            },
            StoredJson.Default.SolveRequest
        );
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    UseStringEnumConverter = true,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals
)]
[JsonSerializable(typeof(Experiments.Row[]))]
[JsonSerializable(typeof(SolveRequest))]
internal sealed partial class StoredJson : JsonSerializerContext;
