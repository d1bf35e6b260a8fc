namespace Pilm;

/// <summary>Enum members as users read and type them: FixedPoint is fixed-point.</summary>
internal static class Names
{
    public static string Of<T>(T value)
        where T : struct, Enum => Hyphenated(value.ToString());

    public static string[] All<T>()
        where T : struct, Enum => All(typeof(T));

    public static T? Parse<T>(string name)
        where T : struct, Enum
    {
        int index = Array.IndexOf(All<T>(), name.Trim().ToLowerInvariant());
        return index >= 0 ? Enum.GetValues<T>()[index] : null;
    }

    // Generic code over an enum is compiled at start-up, once for each enum, so the work lies outside it.
    private static string[] All(Type ofEnum) => Array.ConvertAll(Enum.GetNames(ofEnum), Hyphenated);

    private static string Hyphenated(string name)
    {
        var letters = name.Select((c, at) => char.IsUpper(c) && at > 0 ? $"-{c}" : $"{c}");
        return string.Concat(letters).ToLowerInvariant();
    }
}
