using System.Reflection;
using System.Runtime.CompilerServices;
using Pilm.Model.Derivatives;

namespace Pilm.UserProblems;

/// <summary>How many rows a program's residual has.</summary>
internal static class RowCount<T>
    where T : struct, IResidualShape
{
    private static readonly bool IsRuntime = typeof(T).IsAssignableTo(typeof(IRuntimeCount));

    // A stored value of that name is more likely a measurement.
    private static readonly MethodInfo? ComputedCount = typeof(T)
        .GetProperties(BindingFlags.Public | BindingFlags.Instance)
        .Where(property => property.Name == nameof(IRuntimeCount.Count) && property.PropertyType == typeof(int))
        .Select(property => property.GetMethod)
        .FirstOrDefault(getter => getter?.IsDefined(typeof(CompilerGeneratedAttribute)) == false);

    public static int Of(T residual) => IsRuntime ? ((IRuntimeCount)residual).Count : T.Count;

    /// <summary>
    /// Whether it has a Count that lacks "static", and writes more than one row when it is given that many.
    /// </summary>
    public static bool LosesRows(T residual, Func<int[], int, UserKind<T>> createKind, Variable[] variables)
    {
        if (IsRuntime || T.Count != 1 || ComputedCount?.Invoke(residual, null) is not (int rows and > 1))
            return false;

        UserKind<T> kind = createKind(Array.ConvertAll(variables, v => v.Size), rows);
        List<double> data = [];
        kind.Pack(residual, data);
        var written = new double[rows];
        kind.Evaluate([.. data], [.. variables.SelectMany(v => v.Start)], written, []);
        return written.Skip(1).Any(row => !double.IsNaN(row));
    }
}
