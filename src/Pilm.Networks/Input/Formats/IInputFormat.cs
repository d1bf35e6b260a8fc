namespace Pilm.Networks.Input.Formats;

/// <summary>One sort of input that holds a network. Each is listed in <see cref="InputFormats"/>.</summary>
internal interface IInputFormat
{
    /// <summary>Completes "this is neither …". Null for a format that is a folder.</summary>
    string? FileDescription { get; }

    /// <summary>By its content, never its name.</summary>
    bool Recognises(string path);

    /// <summary>The files that a cluster needs in order to read the same network, with the same findings.</summary>
    IEnumerable<InputPart> PartsOf(string path) => [new InputPart(path)];

    RawNetwork Read(string path, ReadingContext context);
}
