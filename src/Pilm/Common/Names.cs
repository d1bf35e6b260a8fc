namespace Pilm;

/// <summary>Enum members as users read and type them: FixedPoint is fixed-point.</summary>
internal static class Names
{
    public static string Of<T>(T value)
        where T : struct, Enum
    {
        var letters = value.ToString().Select((c, at) => char.IsUpper(c) && at > 0 ? $"-{c}" : $"{c}");
        return string.Concat(letters).ToLowerInvariant();
    }

    public static string[] All<T>()
        where T : struct, Enum => Array.ConvertAll(Enum.GetValues<T>(), Of);

    public static T? Parse<T>(string name)
        where T : struct, Enum
    {
        int index = Array.IndexOf(All<T>(), name.Trim().ToLowerInvariant());
        return index >= 0 ? Enum.GetValues<T>()[index] : null;
    }
}
