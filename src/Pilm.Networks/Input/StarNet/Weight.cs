using static Pilm.Networks.Input.StarNet.DataLine;

namespace Pilm.Networks.Input.StarNet;

/// <summary>What stands in the place of a standard error. The default value is the default weight.</summary>
/// <param name="Use">A fixed value is a constraint, and a free one is dropped.</param>
/// <param name="Sigma">Its own, in metres or radians.</param>
internal readonly record struct Weight(Use Use, double? Sigma)
{
    /// <param name="field">A number, or one of !, * and &amp;.</param>
    /// <param name="unit">That of a number, in metres or radians.</param>
    public static Weight Of(string field, double unit) =>
        field switch
        {
            "!" => new Weight(Use.Constraint, null),
            "*" => new Weight(Use.Dropped, null),
            "&" => default,
            _ when TryNumber(field) is > 0 and double sigma => new Weight(Use.Observed, sigma * unit),
            _ => throw Fault($"{UserText.Quote(field)} is no standard error. Write a positive number, !, * or &."),
        };

    /// <summary>The fields, with one for each mark of a run such as !!!.</summary>
    public static string[] Spread(ReadOnlySpan<string> fields)
    {
        List<string> spread = new(fields.Length);
        foreach (string field in fields)
        {
            if (field.Length > 1 && !field.AsSpan().ContainsAnyExcept('!', '*', '&'))
                spread.AddRange(field.Select(char.ToString));
            else
                spread.Add(field);
        }
        return [.. spread];
    }
}
