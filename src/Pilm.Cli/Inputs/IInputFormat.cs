using Pilm.Api;
using Pilm.Networks.Input;
using Pilm.Networks.Preparation;

namespace Pilm.Cli.Inputs;

/// <summary>What the user has chosen that bears on reading.</summary>
internal sealed record ReadOptions(InputOptions Text, PreparationOptions Preparation, RunSettings Settings);

/// <summary>One sort of input. Each is listed in <see cref="InputFormats"/>.</summary>
internal interface IInputFormat
{
    /// <summary>Completes "this is neither …". Null for a format that is a folder.</summary>
    string? FileDescription { get; }

    /// <summary>By its content, never its name.</summary>
    bool Recognises(InputProbe input);
    Job Read(string path, ReadOptions options);
}
