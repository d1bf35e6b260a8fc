namespace Pilm.Networks.Input.Formats;

/// <summary>One sort of input that holds a network. Each is listed in <see cref="InputFormats"/>.</summary>
internal interface IInputFormat
{
    /// <summary>Completes "this is neither …". Null for a format that is a folder.</summary>
    string? FileDescription { get; }

    /// <summary>By its content, never its name.</summary>
    bool Recognises(string path);
    RawNetwork Read(string path, ReadingContext context);
}
