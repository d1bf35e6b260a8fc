namespace Pilm.Model;

/// <summary>A program's residual may throw at values that a trial has made up. That ends only the trial.</summary>
internal static class DomainError
{
    public static bool Is(Exception error) =>
        error is ArgumentException or ArithmeticException or InvalidOperationException;
}
